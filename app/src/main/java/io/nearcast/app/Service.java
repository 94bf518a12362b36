package io.nearcast.app;

import static java.util.Objects.requireNonNull;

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
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;

/** The processor with all that it needs around it, as {@code serve} and {@code demo} run it. */
final class Service implements AutoCloseable {
  private static final Duration GLANCE = Duration.ofMillis(100);

  /** What a service is made from; the commands mix these options in. */
  static final class Options {
    @Mixin KafkaOptions kafka;
    @Mixin ServiceOptions service;
    @Mixin EngineOptions engine;
    @Mixin RuleOptions rules;

    String applicationId() {
      Object inFile = kafka.settings().get(StreamsConfig.APPLICATION_ID_CONFIG);
      return service.applicationId != null
          ? service.applicationId
          : Objects.toString(inFile, kafka.defaultApplicationId());
    }

    TopologySettings topology() {
      service.check();
      Rules given = rules.rules();
      return TopologySettings.defaults()
          .withTopics(kafka.topics(applicationId()))
          .withPartitions(service.partitions)
          .withMetric(given.metric())
          .withNullIsland(given.allowNullIsland())
          .withMaxClockSkew(given.maxClockSkew())
          .withIndex(engine.index)
          .withEngine(engine.settings())
          .withPlaceTtl(engine.placeTtl());
    }
  }

  /** Closed last to first. */
  private final Deque<AutoCloseable> parts = new ArrayDeque<>();

  private final Options options;
  private final TopologySettings settings;
  private @Nullable Cluster cluster;
  private @Nullable StreamsRunner runner;

  Service(Options options) {
    this.options = options;
    settings = options.topology();
  }

  /**
   * Starts everything, and waits until positions are answered.
   *
   * @param dataDir for the embedded broker; null for a temporary one
   * @return false if a stop was requested first
   */
  boolean start(@Nullable Path dataDir, int brokerPort) {
    Stop.catchSignals();
    boolean embedded = !options.kafka.namesCluster();
    String applicationId = options.applicationId();
    String brokers = "";
    if (embedded) {
      DataFolder folder = keep(dataDir == null ? DataFolder.temporary() : DataFolder.open(dataDir));
      int port = Ports.claim(Ports.LOOPBACK, brokerPort, "--broker-port");
      Console.note(
          "Starting a Kafka broker" + (dataDir == null ? "" : " with its data in " + dataDir));
      brokers = keep(new EmbeddedBroker(folder.path(), port, Map.of())).address();
    }
    cluster = options.kafka.cluster(brokers, applicationId);
    NearcastTopology nearcast;
    try (Admin admin = cluster.connect()) {
      nearcast = NearcastTopology.prepare(settings, admin, applicationId);
    }
    Properties config = options.service.streamsConfig(cluster.settings(), applicationId);
    // Nothing is kept there, since every store is in memory; but two processes must not share one.
    config.putIfAbsent(
        StreamsConfig.STATE_DIR_CONFIG, keep(DataFolder.temporary()).path().toString());
    if (embedded) {
      // So that a restart takes over from a killed process without waiting for its session to end.
      config.putIfAbsent(ConsumerConfig.GROUP_INSTANCE_ID_CONFIG, "embedded");
    }
    runner = keep(new StreamsRunner(nearcast.addTo(new Topology()), config));
    runner.start();
    while (!runner.isReady()) {
      if (stopsWithin(GLANCE)) {
        return false;
      }
    }
    Logs.running();
    Console.note("Ready: Kafka at %s, %,d places", cluster.servers(), nearcast.places().size());
    return true;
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
