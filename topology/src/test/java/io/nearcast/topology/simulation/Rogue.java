package io.nearcast.topology.simulation;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.Partitioning;
import io.nearcast.topology.routing.UserCommand;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * One ill-behaved party. It may spoil its own answers, and nothing that it does may reach the
 * {@link Model}.
 */
final class Rogue {
  static final String ID = "rogue";

  private static final long YEARS = 10 * 365 * 86_400_000L;
  private static final String HERE = "'lat':30.26,'lon':-97.74";

  private final FakeKafka kafka;
  private final Random random;
  private final TopologyConfig settings;

  Rogue(FakeKafka kafka, Random random, TopologyConfig settings) {
    this.kafka = kafka;
    this.random = random;
    this.settings = settings;
  }

  /** Its records all have this header, so that their rejects can be told from the others'. */
  static boolean wrote(ConsumerRecord<byte[], byte[]> record) {
    return record.headers().lastHeader(ID) != null;
  }

  void strike() {
    TopicNames names = settings.topics();
    String neighbour = "rider" + random.nextInt(5);
    String place = "u" + random.nextInt(8);
    switch (random.nextInt(12)) {
      case 0 -> send(names.queries(), ID, queries(30, 100), 0);
      case 1 -> send(names.queries(), neighbour, queries(1, 101), 0);
      case 2 -> send(names.queries(), neighbour, queries(1, 1), YEARS);
      case 3 -> send(names.positions(), neighbour, null, YEARS);
      case 4 -> send(names.positions(), ID, null, 0);
      case 5 -> send(names.places(), place, "{" + HERE + "}", YEARS);
      case 6 -> send(names.places(), place, "{" + HERE + ",'a\u00f7\u00bf\u00bf\u00bf':1}", 0);
      case 7 -> {
        List<String> internal =
            List.of(
                names.routed(),
                names.reports(),
                names.sites(),
                names.accepted(),
                names.directory());
        send(
            internal.get(random.nextInt(internal.size())),
            ID,
            List.of("junk", "", "\3", "\2?").get(random.nextInt(4)),
            0);
      }
      case 8 -> {
        byte[] look = new UserCommand.ViewRequest(ID, 1, 1000, true).encode();
        IntStream.range(0, 5)
            .forEach(i -> send(names.routed(), ID, new String(look, ISO_8859_1), 0));
      }
      default ->
          send(
              names.positions(),
              ID,
              "{'lat':30.26,'lon':"
                  + (-97.75 + random.nextDouble() / 50)
                  + ",'expiresAfter':'none','time':"
                  + (kafka.now + 60_000)
                  + "}",
              random.nextInt(2) * YEARS);
    }
  }

  /** No index serves their filters, and only the last condition fails. */
  private static String queries(int count, int conditions) {
    String where =
        IntStream.range(1, conditions)
            .mapToObj(i -> "'p" + i + "':{'ne':1},")
            .collect(Collectors.joining());
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                "{'name':'q"
                    + i
                    + "','k':1000,'where':{"
                    + where
                    + "'seats':{'gt':"
                    + (i + 1)
                    + "}}}")
        .collect(Collectors.joining(",", "{'queries':[", "]}"));
  }

  private void send(String topic, String key, String text, long ahead) {
    byte[] id = key.getBytes(UTF_8);
    int partitions = kafka.partitions(topic);
    int partition =
        topic.equals(settings.topics().routed())
            ? new Partitioning(settings.partitions()).of(id)
            : random.nextInt(partitions);
    ProducerRecord<byte[], byte[]> record =
        new ProducerRecord<>(
            topic,
            partition,
            ++kafka.now + ahead,
            id,
            text == null ? null : text.replace('\'', '"').getBytes(ISO_8859_1));
    record.headers().add(ID, new byte[0]);
    kafka.send(List.of(record));
  }
}
