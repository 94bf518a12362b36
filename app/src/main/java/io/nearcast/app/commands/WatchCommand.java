package io.nearcast.app.commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.options.ClientOptions;
import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Output;
import io.nearcast.app.terminal.ResultText;
import io.nearcast.app.terminal.Shutdown;
import io.nearcast.formats.ResultCodec;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "watch",
    description =
        "Print results as they arrive: + entered, - left, ~ moved or edited, > crossed. Times are UTC.",
    footer = {
      "%nExamples:",
      "  nearcast watch --user 2204",
      "  nearcast watch --json --from-beginning --idle-exit 5s > results.jsonl"
    })
public final class WatchCommand implements Runnable {
  private static final Duration POLL = Duration.ofMillis(100);

  @Option(
      names = "--user",
      paramLabel = "ID",
      order = 1,
      description = "Only this user's results. May be repeated.")
  private List<String> users = new ArrayList<>();

  @Option(names = "--json", order = 2, description = "Print the records as they are, one a line.")
  private boolean json;

  @Option(
      names = "--from-beginning",
      order = 3,
      description = "Start with the oldest result that Kafka holds.")
  private boolean fromBeginning;

  @Option(
      names = "--idle-exit",
      paramLabel = "D",
      order = 4,
      description = "Stop when there has been nothing to print for this long.")
  private @Nullable Duration idleExit;

  @Mixin private ClientOptions kafka;

  @Override
  public void run() {
    Cluster cluster = kafka.cluster();
    List<TopicPartition> partitions = cluster.ensureOrWarn(cluster.topics().results());
    Shutdown.catchSignals();
    try (KafkaConsumer<byte[], byte[]> consumer = cluster.reader(partitions, fromBeginning);
        Output out = new Output()) {
      Console.note("Watching " + cluster.topics().results());
      // Reading the initial backlog does not count as idle, even if none of it is printed.
      Map<TopicPartition, Long> backlog = new HashMap<>(consumer.endOffsets(partitions));
      long lastBusy = System.nanoTime();
      while (!Shutdown.isRequested()
          && (idleExit == null
              || System.nanoTime() - lastBusy < TimeUnit.NANOSECONDS.convert(idleExit))) {
        boolean printed = false;
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
          printed |= print(record, out);
        }
        out.flush();
        backlog.entrySet().removeIf(end -> consumer.position(end.getKey()) >= end.getValue());
        lastBusy = printed || !backlog.isEmpty() ? System.nanoTime() : lastBusy;
      }
    }
  }

  private boolean print(ConsumerRecord<byte[], byte[]> record, Output out) {
    if (record.value() == null
        || (!users.isEmpty()
            && (record.key() == null || !users.contains(new String(record.key(), UTF_8))))) {
      return false;
    }
    if (json) {
      out.line(record.value());
      return true;
    }
    try {
      // Only under a planar metric do places have x and y instead of lat and lon.
      boolean geo = !new String(record.value(), UTF_8).matches("(?s).*\"y\":[^,]*,\"distance\".*");
      out.line(ResultText.of(ResultCodec.decode(record.value()), geo));
    } catch (IllegalArgumentException e) {
      Console.warning(
          record.topic()
              + " partition "
              + record.partition()
              + " offset "
              + record.offset()
              + ": "
              + e.getMessage());
    }
    return true;
  }
}
