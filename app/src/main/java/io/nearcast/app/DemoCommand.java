package io.nearcast.app;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.formats.ResultCodec;
import io.nearcast.index.Metric;
import io.nearcast.simulator.Scenario;
import java.time.Duration;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "demo",
    description =
        "Run everything at once: a broker, the processor, a generated town and its live deltas.",
    footer = {"%nExample:", "  nearcast demo --duration 30s"})
final class DemoCommand implements Runnable {
  private static final Set<String> SHOWN_USERS = Set.of("u1", "u2", "u3");

  @Option(
      names = "--duration",
      paramLabel = "D",
      order = 1,
      description = "Stop after this long. Default: at Ctrl-C.")
  private @Nullable Duration duration;

  @Mixin private Service.Options options;
  @Mixin private ScenarioOptions world;

  @Override
  public void run() {
    Scenario scenario = world.over(Scenario.town(), options.rules.metric);
    try (Service service = new Service(options);
        Output out = new Output()) {
      if (!service.start(null, 0)) {
        return;
      }
      Cluster cluster = service.cluster();
      KafkaConsumer<byte[], byte[]> results =
          service.keep(cluster.reader(cluster.ensure(cluster.topics().results()), true));
      Feed feed = new Feed(scenario, service.keep(new Sender(cluster, options.rules.metric)), 1);
      feed.sendPlaces();
      while (service.placeCount() < scenario.places() && options.engine.placeTtl() == null) {
        if (service.stopsWithin(Duration.ofMillis(20))) {
          return;
        }
      }
      Console.note(
          "%,d users move among %,d places. Three of them follow; Ctrl-C stops.",
          scenario.users(), scenario.places());
      long end =
          duration == null ? Long.MAX_VALUE : System.currentTimeMillis() + duration.toMillis();
      while (System.currentTimeMillis() < end && !service.stopsWithin(Duration.ZERO)) {
        feed.sendDue(Long.MAX_VALUE);
        for (ConsumerRecord<byte[], byte[]> record : results.poll(Duration.ofMillis(10))) {
          if (SHOWN_USERS.contains(new String(record.key(), UTF_8))) {
            out.line(
                ResultText.of(
                    ResultCodec.decode(record.value()), options.rules.metric == Metric.GEO));
          }
        }
        out.flush();
      }
    }
    Console.note("Stopped");
  }
}
