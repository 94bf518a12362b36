package io.nearcast.bench.isolation;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.access.UserTokens;
import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Sender;
import io.nearcast.app.load.RoadTraffic;
import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.BrokerCommand;
import io.nearcast.bench.harness.Child;
import io.nearcast.bench.harness.Instance;
import io.nearcast.bench.harness.Table;
import io.nearcast.engine.Position;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.ResultCodec;
import io.nearcast.formats.Times;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.roads.network.Network;
import io.nearcast.roads.osm.NetworkFile;
import io.nearcast.simulator.Area;
import io.nearcast.simulator.Distribution;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import io.nearcast.topology.TopicNames;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.SynchronizedHistogram;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "isolation",
    description =
        "The latency of ordinary users beside the worst queries and 500 slow callers, and without them. Five minutes.")
public final class IsolationBench implements Callable<Integer> {
  private static final int PLACES = 100_000;
  private static final int TAXIS = 500;
  private static final int RIDERS = 2000;
  private static final int SECONDS = 30;
  private static final int WARM_UP_SECONDS = 60;
  private static final String ROGUE = "rogue";

  /** The load is sent in so many slices a second. */
  private static final int SLICES = 100;

  @Option(
      names = "--network",
      paramLabel = "FILE",
      description = "OpenStreetMap. Default: Porto Alegre, in ../shared/data.")
  private Path file = Path.of("../shared/data/porto-alegre/city.osm.pbf");

  private final String secret = UUID.randomUUID().toString();
  private final UserTokens tokens = new UserTokens(secret, null, null, null);
  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final Random random = new Random(1);
  private final Histogram results = new SynchronizedHistogram(3);
  private final Histogram reads = new SynchronizedHistogram(3);
  private final AtomicLong failedReads = new AtomicLong();
  private long rogueResults;

  @Override
  public Integer call() throws IOException {
    int port = Ports.anyFree();
    Cluster cluster =
        new Cluster(
            Map.of("bootstrap.servers", Ports.LOOPBACK + ":" + port),
            TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX));
    try (DataFolder folder = DataFolder.temporary()) {
      Network network = NetworkFile.open(file, folder.path().resolve("roads"), Console::note);
      try (Child broker = BrokerCommand.start(folder.path().resolve("broker"), port);
          Instance serve =
              new Instance(
                      cluster.servers(),
                      Map.of(UserTokens.SECRET_VARIABLE, secret),
                      List.of("-Xmx3g"),
                      "--network",
                      file.toAbsolutePath())
                  .awaitReady();
          Sender sender = new Sender(cluster, Metric.GEO);
          KafkaConsumer<byte[], byte[]> reader =
              cluster.reader(cluster.ensure(cluster.topics().results()), false)) {
        new Run(network, cluster.topics(), serve, sender, reader).compare();
        if (!broker.isAlive()) {
          throw new Failure("the broker died during the benchmark: " + broker.output());
        }
      }
    }
    return 0;
  }

  private String token(String user) {
    return tokens.issue(user, Instant.now().plusSeconds(3600), false);
  }

  private final class Run {
    private final TopicNames topics;
    private final Instance serve;
    private final Sender sender;
    private final KafkaConsumer<byte[], byte[]> reader;
    private final List<Point> corners;
    private final Traffic traffic;

    Run(
        Network network,
        TopicNames topics,
        Instance serve,
        Sender sender,
        KafkaConsumer<byte[], byte[]> reader) {
      this.topics = topics;
      this.serve = serve;
      this.sender = sender;
      this.reader = reader;
      corners = network.streets.samplePoints(10_000);
      Area area = new Area(Metric.GEO, Area.middleOf(corners), 15_000);
      Scenario town =
          Scenario.taxis()
              .withArea(area)
              .withPlaces(PLACES, Distribution.UNIFORM)
              .withTraffic(RIDERS, TAXIS, 10);
      traffic = town.traffic(new RoadTraffic(network, area));
      town.fixedPlaces().forEach(place -> sender.place(PlaceRecord.of(place, Times.NONE)));
      byte[] drive = "{\"queries\":[{\"k\":5,\"travel\":\"car\"}]}".getBytes(UTF_8);
      IntStream.range(0, RIDERS / 10)
          .forEach(
              i -> sender.send(topics.queries(), traffic.nextPosition(10 * i, 0).user(), drive));
    }

    void compare() throws IOException {
      load(WARM_UP_SECONDS, false);
      Table table =
          new Table(
              "The others' latency, p50 / p99 ms",
              "Beside them",
              "Position to result",
              "GET /users/{id}",
              "Reads that failed",
              "The rogue's results");
      measure(table, "nobody", false);
      for (WorstQueries queries : WorstQueries.values()) {
        sender.send(topics.queries(), ROGUE, queries.record());
        measure(table, "slow callers, and " + queries.title, true);
      }
      sender.send(topics.positions(), ROGUE, null);
      load(5, false);
      measure(table, "nobody again", false);
    }

    private void measure(Table table, String title, boolean withRogue) throws IOException {
      results.reset();
      reads.reset();
      failedReads.set(0);
      rogueResults = 0;
      load(SECONDS, withRogue);
      table.row(title, percentiles(results), percentiles(reads), failedReads.get(), rogueResults);
    }

    /** A position's time is when it was due, so a late sender does not hide a delay. */
    private void load(int seconds, boolean withRogue) throws IOException {
      long start = System.currentTimeMillis();
      try (SlowCallers slow = new SlowCallers(serve.httpPort, IsolationBench.this::token)) {
        for (int slice = 0; slice < seconds * SLICES; slice++) {
          long due = start + slice * 1000L / SLICES;
          do {
            reader
                .poll(Duration.ofMillis(Math.max(0, due - System.currentTimeMillis())))
                .forEach(this::note);
          } while (System.currentTimeMillis() < due);
          sendOrdinary(slice % SLICES, due);
          if (withRogue) {
            sendRogue(slice % SLICES, due, slow);
          }
        }
      }
    }

    private void sendOrdinary(int slice, long due) {
      for (int i = slice; i < TAXIS; i += SLICES) {
        sender.place(PlaceRecord.of(traffic.nextTaxi(i), due));
      }
      for (int i = slice; i < RIDERS; i += SLICES) {
        Position at = traffic.nextPosition(i, due);
        sender.position(at);
        if (i == slice && slice % 4 == 0) {
          read(at.user(), due);
        }
      }
    }

    /** It jumps across the town ten times a second, which is all that a user's token may send. */
    private void sendRogue(int slice, long due, SlowCallers slow) throws IOException {
      if (slice % (SLICES / 10) == 0) {
        Point to = corners.get(random.nextInt(corners.size()));
        sender.position(new Position(ROGUE, to.x(), to.y(), due));
      }
      for (int i = slice; i < SlowCallers.COUNT; i += SLICES) {
        slow.drip(i);
      }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A failure is counted.
    private void read(String user, long due) {
      HttpRequest request =
          HttpRequest.newBuilder(
                  URI.create("http://" + Ports.LOOPBACK + ":" + serve.httpPort + "/users/" + user))
              .header("Authorization", "Bearer " + token(user))
              .build();
      http.sendAsync(request, HttpResponse.BodyHandlers.discarding())
          .whenComplete(
              (response, failure) -> {
                reads.recordValue(Math.max(0, System.currentTimeMillis() - due));
                failedReads.addAndGet(failure == null && response.statusCode() == 200 ? 0 : 1);
              });
    }

    private void note(ConsumerRecord<byte[], byte[]> result) {
      if (new String(result.key(), UTF_8).equals(ROGUE)) {
        rogueResults++;
      } else {
        results.recordValue(
            Math.max(0, System.currentTimeMillis() - ResultCodec.decode(result.value()).time()));
      }
    }
  }

  private static String percentiles(Histogram millis) {
    return Table.cell(millis.getValueAtPercentile(50))
        + " / "
        + Table.cell(millis.getValueAtPercentile(99));
  }
}
