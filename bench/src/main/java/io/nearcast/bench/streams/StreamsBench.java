package io.nearcast.bench.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.access.UserTokens;
import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Sender;
import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.BrokerCommand;
import io.nearcast.bench.harness.Child;
import io.nearcast.bench.harness.Instance;
import io.nearcast.bench.harness.Table;
import io.nearcast.engine.Position;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.Times;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.routing.ViewRecord;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.URI;
import java.net.URLConnection;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.SynchronizedHistogram;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import picocli.CommandLine.Command;

@Command(
    name = "streams",
    description =
        "10,000 event streams on one instance with a heap of 1 GB, each with a result a second. Two minutes.")
public final class StreamsBench implements Callable<Integer> {
  private static final int STREAMS = 10_000;
  private static final int WARM_UP_SECONDS = 30;
  private static final int SECONDS = 45;
  private static final int FOREIGN_RESULTS = 3_000_000;

  private final String secret = UUID.randomUUID().toString();
  private final UserTokens tokens = new UserTokens(secret, null, null, null);
  private final int port = Ports.anyFree();
  private final Cluster cluster =
      new Cluster(
          Map.of("bootstrap.servers", Ports.LOOPBACK + ":" + port),
          TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX));
  private final Histogram viaStreams = new SynchronizedHistogram(3);
  private final Histogram viaKafka = new SynchronizedHistogram(3);
  private final AtomicLong streamed = new AtomicLong();
  private volatile long timedFrom = Long.MAX_VALUE;

  @Override
  public Integer call() throws IOException {
    Table table =
        new Table(
            "10,000 streams with tokens of their own, and a result a second each",
            "Measure",
            "Value");
    try (DataFolder folder = DataFolder.temporary();
        Child broker = BrokerCommand.start(folder.path(), port);
        Instance serve =
            new Instance(
                    cluster.servers(),
                    Map.of(UserTokens.SECRET_VARIABLE, secret),
                    List.of("-Xmx1g"),
                    "--k",
                    1)
                .awaitReady()) {
      try (Phones phones =
          new Phones(
              serve.httpPort,
              time -> {
                streamed.incrementAndGet();
                note(viaStreams, time);
              })) {
        long start = System.nanoTime();
        for (int i = 0; i < STREAMS; i++) {
          phones.follow("u" + i, token("u" + i));
        }
        Child.waitUntil(() -> phones.ready.get() + phones.faults.get() >= STREAMS);
        table.row("Opening them all, seconds", (System.nanoTime() - start) / 1e9);
        double cpu = load(serve);
        table.row("Position to stream p50 / p99, ms", percentiles(viaStreams));
        table.row("Position to a Kafka reader p50 / p99, ms", percentiles(viaKafka));
        table.row(
            "Results streamed, of " + Table.cell((long) STREAMS * (WARM_UP_SECONDS + SECONDS)),
            streamed.get());
        table.row("Gaps and ended streams", phones.faults.get());
        table.row("CPU seconds a second", cpu);
        table.row("Live heap, MB", serve.liveHeap() / 1e6);
        refuseOneMore(phones, table);
        table.row(
            "CPU for a result that another instance streams, microseconds", foreignCost(serve));
      }
      if (!broker.isAlive()) {
        throw new Failure("the broker died during the benchmark: " + broker.output());
      }
    }
    return 0;
  }

  private String token(String user) {
    return tokens.issue(user, Instant.now().plusSeconds(3600), false);
  }

  private void note(Histogram millis, long time) {
    if (time >= timedFrom) {
      millis.recordValue(Math.max(0, System.currentTimeMillis() - time));
    }
  }

  private static String percentiles(Histogram millis) {
    return Table.cell(millis.getValueAtPercentile(50))
        + " / "
        + Table.cell(millis.getValueAtPercentile(99));
  }

  /**
   * Each user jumps between two places, and a position's time is when it was due. Returns serve's
   * CPU.
   */
  private double load(Instance serve) {
    long total = (long) STREAMS * (WARM_UP_SECONDS + SECONDS);
    try (Sender sender = new Sender(cluster, Metric.GEO);
        KafkaConsumer<byte[], byte[]> reader =
            cluster.reader(cluster.ensure(cluster.topics().results()), false)) {
      for (int i = 0; i < 2; i++) {
        sender.place(
            PlaceRecord.of(
                Place.of("p" + i, Point.latLon(30, 10 + i), Map.of("plate", "ABC 123")),
                Times.NONE));
      }
      sender.flush();
      LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(3));
      long start = System.currentTimeMillis();
      timedFrom = start + 1000L * WARM_UP_SECONDS;
      double cpu = 0;
      for (long sent = 0, end = timedFrom + 1000L * (SECONDS + 3);
          System.currentTimeMillis() < end; ) {
        for (long due;
            sent < total && (due = start + sent * 1000 / STREAMS) <= System.currentTimeMillis();
            sent++) {
          sender.position(
              Position.latLon("u" + sent % STREAMS, 30, 10 + (int) (sent / STREAMS % 2), due));
          cpu = sent == (long) STREAMS * WARM_UP_SECONDS ? serve.process.cpuSeconds() : cpu;
        }
        reader
            .poll(Duration.ofMillis(5))
            .forEach(
                record ->
                    note(viaKafka, Phones.number(new String(record.value(), UTF_8), "time", 0)));
      }
      return (serve.process.cpuSeconds() - cpu) / SECONDS;
    }
  }

  private void refuseOneMore(Phones phones, Table table) throws IOException {
    long start = System.nanoTime();
    try (SocketChannel late = phones.ask("late", token("late"))) {
      String status = new BufferedReader(Channels.newReader(late, UTF_8)).readLine();
      table.row("One more stream gets " + status + ", ms", (System.nanoTime() - start) / 1e6);
    }
  }

  /** Every instance reads the views topic whole, and passes over what it has no stream for. */
  private double foreignCost(Instance serve) throws IOException {
    byte[] result = new ViewRecord(ViewRecord.Kind.RESULT, 0, new byte[300]).encode();
    double before = serve.process.cpuSeconds();
    try (Sender sender = new Sender(cluster, Metric.GEO)) {
      IntStream.range(0, FOREIGN_RESULTS)
          .forEach(i -> sender.send(cluster.topics().views(), "other" + i % 100_000, result));
    }
    // This answer stands behind them all in the topic.
    URLConnection user =
        URI.create("http://" + Ports.LOOPBACK + ":" + serve.httpPort + "/users/u0")
            .toURL()
            .openConnection();
    user.setRequestProperty("Authorization", "Bearer " + token("u0"));
    user.getInputStream().close();
    return (serve.process.cpuSeconds() - before) * 1e6 / FOREIGN_RESULTS;
  }
}
