package io.nearcast.app;

import static java.util.Objects.requireNonNull;

import io.nearcast.app.http.Backend;
import io.nearcast.app.http.Health;
import io.nearcast.app.http.HttpServer;
import io.nearcast.formats.Rules;
import io.nearcast.topology.NearcastTopology;
import io.nearcast.topology.TopologySettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;

/** The processor with all that it needs around it, as {@code serve} and {@code demo} run it. */
final class Service implements Health, AutoCloseable {
  private static final Duration GLANCE = Duration.ofMillis(100);

  /** What a service is made from; the commands mix these options in. */
  static final class Options {
    @Mixin KafkaOptions kafka;
    @Mixin ServiceOptions service;
    @Mixin EngineOptions engine;
    @Mixin RuleOptions rules;
    @Mixin HttpOptions http;

    String applicationId() {
      Object inFile = kafka.settings().get(StreamsConfig.APPLICATION_ID_CONFIG);
      return service.applicationId != null
          ? service.applicationId
          : Objects.toString(inFile, kafka.defaultApplicationId());
    }

    TopologySettings topology() {
      service.check();
      Rules given = rules.rules();
      return service
          .applySharding(TopologySettings.defaults())
          .withTopics(kafka.topics(applicationId()))
          .withPartitions(service.partitions)
          .withMetric(given.metric())
          .withNullIsland(given.allowNullIsland())
          .withMaxClockSkew(given.maxClockSkew())
          .withFormats(service.positionFormat, service.placeFormat, rules.fields())
          .withIndex(engine.index)
          .withEngine(engine.settings())
          .withPlaceTtl(engine.placeTtl());
    }
  }

  /** Closed last to first. */
  private final Deque<AutoCloseable> parts = new ArrayDeque<>();

  private final Options options;
  private final TopologySettings settings;
  private final Metrics metrics = new Metrics();
  private @Nullable Cluster cluster;
  private @Nullable NearcastTopology nearcast;
  private volatile @Nullable StreamsRunner runner;
  private volatile boolean serving;
  private String httpAddress = "";

  Service(Options options, UnaryOperator<TopologySettings> adjust) {
    this.options = options;
    settings = adjust.apply(options.topology()).withObserver(metrics);
  }

  /**
   * Starts everything, and waits until positions are answered.
   *
   * @param dataDir for the embedded broker; null for a temporary one
   * @return false if a stop was requested first
   */
  boolean start(@Nullable Path dataDir, int brokerPort, Backend.Scenery scenery) {
    Stop.catchSignals();
    boolean embedded = !options.kafka.namesCluster();
    String applicationId = options.applicationId();
    // What can be refused at once comes before what is slow.
    String token = options.http.token();
    Properties config = options.service.streamsConfig(options.kafka.settings(), applicationId);
    DataFolder folder =
        embedded ? keep(dataDir == null ? DataFolder.temporary() : DataFolder.open(dataDir)) : null;
    if (embedded) {
      Ports.claim(Ports.LOOPBACK, brokerPort, "--broker-port");
    }
    Ports.claim(options.http.host, options.http.port, "--http-port");
    HttpServer http =
        keep(
            new HttpServer(
                options.http.host, options.http.port, token, options.http.tiles(), this));
    String brokers = "";
    if (folder != null) {
      Console.note(
          "Starting a Kafka broker" + (dataDir == null ? "" : " with its data in " + dataDir));
      brokers = keep(new EmbeddedBroker(folder.path(), brokerPort, Map.of())).address();
    }
    cluster = options.kafka.cluster(brokers, applicationId);
    try (Admin admin = cluster.connect()) {
      nearcast = NearcastTopology.prepare(settings, admin, applicationId);
    }
    config.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, cluster.servers());
    config.computeIfAbsent(
        StreamsConfig.STATE_DIR_CONFIG, absent -> stateFolder(folder).toString());
    if (embedded) {
      // So that a restart takes over from a killed process without waiting for its session to end.
      config.putIfAbsent(ConsumerConfig.GROUP_INSTANCE_ID_CONFIG, "embedded");
    }
    StreamsRunner started = keep(new StreamsRunner(nearcast.addTo(new Topology()), config));
    runner = started;
    started.start();
    while (!started.isReady()) {
      if (stopsWithin(GLANCE)) {
        return false;
      }
    }
    keep(metrics).watch(started.streams(), this::placeCount);
    Logs.running();
    http.serve(keep(new Backend(cluster, settings, nearcast, scenery)));
    serving = true;
    String host =
        options.http.host.contains(":") ? "[" + options.http.host + "]" : options.http.host;
    httpAddress = "http://" + host + ":" + http.port();
    Console.note(
        "Ready: Kafka at %s, HTTP at %s, %,d places", cluster.servers(), httpAddress, placeCount());
    return true;
  }

  /**
   * Only sharded places are kept there. Otherwise it is never created, but must be this process's
   * own.
   */
  private Path stateFolder(@Nullable DataFolder data) {
    if (!settings.isSharded()) {
      return Path.of(System.getProperty("java.io.tmpdir"), "nearcast-" + UUID.randomUUID());
    }
    return (data != null ? data : keep(DataFolder.temporary())).path().resolve("streams");
  }

  String httpAddress() {
    return httpAddress;
  }

  @Override
  public Map<String, Number> figures() {
    return metrics.figures();
  }

  long placeCount() {
    return requireNonNull(nearcast).placeCount();
  }

  @Override
  public boolean isAlive() {
    StreamsRunner started = runner;
    return started == null || started.isAlive();
  }

  @Override
  public boolean isReady() {
    StreamsRunner started = runner;
    return serving && started != null && started.isReady();
  }

  @Override
  public String metrics() {
    return metrics.scrape();
  }

  Cluster cluster() {
    return requireNonNull(cluster);
  }

  /** Waits, and says whether a stop was requested. Throws if the processor has died. */
  boolean stopsWithin(Duration time) {
    boolean stop = Stop.within(time);
    requireNonNull(runner).check();
    return stop;
  }

  void runUntilStopped() {
    while (!stopsWithin(GLANCE)) {
      // Each turn checks on the processor.
    }
  }

  <T extends AutoCloseable> T keep(T part) {
    parts.push(part);
    return part;
  }

  @Override
  public void close() {
    while (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } catch (Exception e) {
        Console.warning("while stopping: " + Console.explain(e));
      }
    }
  }
}
