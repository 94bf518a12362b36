package io.nearcast.app.commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.http.Backend;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Sender;
import io.nearcast.app.load.DemoQueries;
import io.nearcast.app.load.DemoZones;
import io.nearcast.app.load.Playback;
import io.nearcast.app.load.RoadTraffic;
import io.nearcast.app.load.TrafficSchedule;
import io.nearcast.app.options.FileOptions;
import io.nearcast.app.options.ScenarioOptions;
import io.nearcast.app.options.ServiceOptions;
import io.nearcast.app.search.Arguments;
import io.nearcast.app.service.Service;
import io.nearcast.app.service.ServiceSettings;
import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Output;
import io.nearcast.app.terminal.ResultText;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.files.loading.FileLoader;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.ResultCodec;
import io.nearcast.formats.Times;
import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.roads.standing.RoadTravel;
import io.nearcast.simulator.Area;
import io.nearcast.simulator.GpsErrors;
import io.nearcast.simulator.Movement;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import io.nearcast.topology.config.InputOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "demo",
    description =
        "Run everything at once: a broker, the processor, riders, cafes and taxis, and the live map.",
    footer = {
      "%nExamples:",
      "  nearcast demo",
      "  nearcast demo --network city.osm.pbf",
      "  nearcast demo --places cafes.geojson --roads roads.geojson",
      "  nearcast demo --places stops.csv --positions buses.csv --speed 60"
    })
public final class DemoCommand implements Runnable {
  private static final int K = 5;

  /** Limits the wait for the places, since all places sent may be deleted or expired. */
  private static final int MAX_POLLS = 25;

  private static final int SHOWN_USERS = 3;
  private static final int NETWORK_SAMPLE_POINTS = 10_000;
  private static final double MAX_AREA_SIDE_METRES = 20_000;

  /** A rider that was dragged on the map stays there for this many seconds. */
  private static final int REST_SECONDS = 20;

  @Option(
      names = "--duration",
      paramLabel = "D",
      order = 1,
      description = "Stop after this long. Default: at Ctrl-C.")
  private @Nullable Duration duration;

  @Option(
      names = "--places",
      paramLabel = "FILE",
      arity = "1..*",
      order = 2,
      description = "Your places, instead of cafes and taxis.")
  private List<String> placeFiles = new ArrayList<>();

  @Option(
      names = "--positions",
      paramLabel = "FILE",
      arity = "1..*",
      order = 3,
      description = "Your users, instead of simulated riders. They are played as if it were now.")
  private List<String> positionFiles = new ArrayList<>();

  @Option(
      names = "--speed",
      paramLabel = "X",
      order = 4,
      description = "How fast --positions are played. Default: 10.")
  private double speed = 10;

  @Option(
      names = "--broker-port",
      paramLabel = "PORT",
      order = 12,
      description = "Default: 9092, where load and watch look, or else any that is free.")
  private @Nullable Integer brokerPort;

  @Mixin private ServiceOptions options;
  @Mixin private ScenarioOptions world;
  @Mixin private FileOptions fileOptions;

  private final Queue<Position> dragged = new ConcurrentLinkedQueue<>();
  private final Set<String> shown = new HashSet<>();

  @Override
  public void run() {
    if (options.kafka.namesCluster() && options.applicationId().equals("nearcast")) {
      throw new IllegalArgumentException(
          "the demo would write its taxis into that cluster's topics; give it a --prefix of its own, or leave out --bootstrap-servers (and NEARCAST_BOOTSTRAP_SERVERS)");
    }
    Metric metric = options.rules.metric;
    FileLoader loader = fileOptions.loader(options.rules).withRecordLimits();
    List<PlaceRecord> places = loader.places(placeFiles);
    Playback playback =
        new Playback(loader.positions(positionFiles), Arguments.positive("--speed", speed));
    RoadTravel givenRoads = options.roads.open(metric);
    Scenario scenario =
        world.applyTo(preset(places, playback, metric, givenRoads), metric, () -> loader);
    loader.rejectUnusedOptions();
    RoadTravel roads = givenRoads != null ? givenRoads : generatedRoads(scenario);
    Traffic traffic =
        roads == null
            ? scenario.traffic()
            : scenario.traffic(new RoadTraffic(roads.network(), scenario.area()));
    Backend.DemoScene scene =
        new Backend.DemoScene(
            scenario.area().bounds(),
            traffic.roads().map(streets -> streets.segments().toList()).orElse(List.of()),
            dragged::add);
    EngineSettings engine = options.engine.settings(K);
    UnaryOperator<InputOptions> asJson =
        inputs -> inputs.withFormats(FeedFormat.JSON, FeedFormat.JSON, FieldChoices.NONE);
    ServiceSettings settings =
        options.settings(config -> config.withEngine(engine).withNetwork(roads).withInputs(asJson));
    try (Service service = new Service(settings);
        Output out = new Output()) {
      int port =
          brokerPort != null ? brokerPort : Ports.ifFreeElseZero(EmbeddedBroker.DEFAULT_PORT);
      if (service.start(/* dataDir= */ null, port, EmbeddedBroker.RETENTION_BYTES, scene)) {
        Cluster cluster = service.cluster();
        KafkaConsumer<byte[], byte[]> results =
            service.closeOnStop(
                cluster.reader(
                    cluster.ensure(cluster.topics().results()), /* fromBeginning= */ false));
        Sender sender = service.closeOnStop(new Sender(cluster, metric));
        sendQueries(sender, cluster, scenario, engine, roads != null);
        populate(service, sender, scenario, traffic, places);
        service.logReady();
        Console.note("");
        Console.note("  The live map: " + service.httpAddress());
        Console.note("");
        Console.note(
            "Below, places enter (+) and leave (-) the answers of %d users. Ctrl-C stops.",
            SHOWN_USERS);
        TrafficSchedule schedule =
            new TrafficSchedule(
                scenario, traffic, /* stepsPerSecond= */ 1, sender::position, sender::place);
        long end =
            duration == null ? Long.MAX_VALUE : System.currentTimeMillis() + duration.toMillis();
        while (System.currentTimeMillis() < end && !service.stopsWithin(Duration.ZERO)) {
          for (Position position; (position = dragged.poll()) != null; ) {
            traffic.takeOver(position, REST_SECONDS);
          }
          schedule.sendDue(/* steps= */ Double.POSITIVE_INFINITY);
          playback.sendDue(sender::position);
          results.poll(Duration.ofMillis(5)).forEach(record -> show(record, metric, out));
          out.flush();
        }
      }
    }
    Console.note("Stopped");
  }

  /** Returns the generated streets as a road network, or null if the demo cannot use one. */
  private @Nullable RoadTravel generatedRoads(Scenario scenario) {
    if (scenario.roads() != null || scenario.area().metric() != Metric.GEO || options.isSharded()) {
      return null;
    }
    return scenario
        .withTraffic(/* users= */ 0, /* movingPlaces= */ 0, /* stepMetres= */ 0)
        .traffic()
        .roads()
        .map(streets -> RoadTraffic.networkOf(streets, scenario.seed()))
        // The only warning is that trips leave out the demo's own zones.
        .map(network -> new RoadTravel(network, warning -> {}))
        .orElse(null);
  }

  /** Returns the town of cafes and taxis, or the taxis in the area of the given data or roads. */
  private Scenario preset(
      List<PlaceRecord> places, Playback playback, Metric metric, @Nullable RoadTravel roads) {
    Scenario taxis = Scenario.taxis();
    List<Point> points =
        playback.isEmpty()
            ? places.stream()
                .flatMap(record -> Stream.ofNullable(record.place()))
                .map(place -> new Point(place.x(), place.y()))
                .toList()
            : playback.samplePoints();
    if (points.isEmpty()) {
      if (roads == null) {
        return taxis.withPlaces(DemoQueries.CAFES, taxis.distribution());
      }
      Point middle = Area.middleOf(roads.network().streets.samplePoints(NETWORK_SAMPLE_POINTS));
      return taxis.withArea(new Area(metric, middle, taxis.area().side()));
    }
    return taxis
        .withArea(Area.around(metric, points, MAX_AREA_SIDE_METRES))
        .withTraffic(
            playback.isEmpty() ? taxis.users() / 3 : 0,
            places.isEmpty() ? taxis.movingPlaces() : 0,
            taxis.stepMetres() / 2)
        .withMovement(Movement.RANDOM_WALK, /* roads= */ null, GpsErrors.NONE);
  }

  private void sendQueries(
      Sender sender, Cluster cluster, Scenario scenario, EngineSettings engine, boolean hasRoads) {
    List<Query> queries = DemoQueries.of(scenario, engine.k(), hasRoads, options.roads.isGiven());
    for (int i = 1; engine.defaultQueries() == null && i <= scenario.users(); i++) {
      sender.send(
          cluster.topics().queries(), "u" + i, new QueriesRecord("u" + i, queries).encode());
    }
  }

  /** Sends the places, and waits until the processor has them, so the first answers are right. */
  private void populate(
      Service service, Sender sender, Scenario scenario, Traffic traffic, List<PlaceRecord> given) {
    given.forEach(sender::place);
    // Without taxis, the queries have no filter that would leave zones out.
    if (scenario.movingPlaces() > 0) {
      DemoZones.in(scenario.area()).forEach(zone -> sender.place(PlaceRecord.of(zone, Times.NONE)));
    }
    DemoQueries.cafes(scenario).forEach(place -> sender.place(PlaceRecord.of(place, Times.NONE)));
    IntStream.range(0, scenario.movingPlaces())
        .forEach(i -> sender.place(PlaceRecord.of(traffic.nextTaxi(i), Times.NONE)));

    sender.flush();
    long expected = Math.max(given.isEmpty() ? 0 : 1, scenario.places() + scenario.movingPlaces());
    for (long seen = -1, polls = 0;
        (seen != service.placeCount() || (seen < expected && polls < MAX_POLLS))
            && !service.stopsWithin(Duration.ZERO);
        polls++) {
      seen = service.placeCount();
      service.stopsWithin(Duration.ofMillis(400));
    }
  }

  /** Prints the results of the first few users, leaving out places that only moved. */
  private void show(ConsumerRecord<byte[], byte[]> record, Metric metric, Output out) {
    String user = new String(record.key(), UTF_8);
    if (shown.contains(user) || (shown.size() < SHOWN_USERS && shown.add(user))) {
      Result result = ResultCodec.decode(record.value());
      if (result.type() != Result.Type.DELTA
          || !result.added().isEmpty()
          || !result.removed().isEmpty()) {
        out.line(
            ResultText.of(
                new Result(
                    user,
                    result.query(),
                    result.seq(),
                    result.type(),
                    result.time(),
                    result.added(),
                    result.removed(),
                    /* updated= */ List.of(),
                    result.order(),
                    result.zoneEvents()),
                metric == Metric.GEO));
      }
    }
  }
}
