package io.nearcast.app.service;

import static java.util.Objects.requireNonNull;

import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.http.Backend;
import io.nearcast.app.http.Health;
import io.nearcast.app.http.HttpServer;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Retention;
import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Logs;
import io.nearcast.app.terminal.Shutdown;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.topology.NearcastTopology;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.speeds.SpeedsFollower;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import java.util.function.Supplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.jspecify.annotations.Nullable;

/** Runs the processor, the HTTP server and, if needed, an embedded broker, for serve and demo. */
public final class Service implements Health, AutoCloseable {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(50);
  private static final Duration LOG_INTERVAL = Duration.ofSeconds(10);

  /** Everything that {@link #close} must close, in reverse order of creation. */
  private final Deque<AutoCloseable> parts = new ArrayDeque<>();

  private final ServiceSettings options;
  private final TopologyConfig settings;
  private final Metrics metrics = new Metrics();
  private @Nullable Cluster cluster;
  private volatile @Nullable NearcastTopology nearcast;
  private volatile @Nullable StreamsRunner runner;
  private final NetworkMismatchLog roadMismatchLog =
      new NetworkMismatchLog(this::tasksOnOtherRoadNetworks);
  private volatile boolean serving;
  private volatile boolean closing;
  private String httpAddress = "";

  public Service(ServiceSettings options) {
    this.options = options;
    settings = options.topology().withObserver(metrics);
    metrics.watchReadiness(() -> notReadyReason().isEmpty());
  }

  /**
   * Starts everything, and waits until the processor is ready to answer positions.
   *
   * @param dataDir the embedded broker's folder, or null for a temporary one
   * @param brokerRetentionBytes the embedded broker's size limit for each uncompacted partition
   * @return false if a stop was requested first
   */
  public boolean start(
      @Nullable Path dataDir, int brokerPort, long brokerRetentionBytes, Backend.DemoScene scene) {
    Shutdown.catchSignals();
    try {
      return startParts(dataDir, brokerPort, brokerRetentionBytes, scene);
    } catch (RuntimeException | LinkageError e) {
      // After a signal, the JVM refuses the shutdown hooks that Kafka adds as it starts.
      if (Shutdown.awaitRequest(POLL_INTERVAL)) {
        return false;
      }
      throw e;
    }
  }

  private boolean startParts(
      @Nullable Path dataDir, int brokerPort, long brokerRetentionBytes, Backend.DemoScene scene) {
    boolean embedded = !options.cluster().namesBrokers();
    ServiceSettings.Http web = options.http();
    Properties config = new Properties();
    config.putAll(options.streams());
    // Check the folder and the ports first, so that they fail before the slow steps.
    DataFolder folder =
        embedded
            ? closeOnStop(dataDir == null ? DataFolder.temporary() : DataFolder.open(dataDir))
            : null;
    if (embedded) {
      Ports.checkFree(Ports.LOOPBACK, brokerPort, "--broker-port");
    }
    Ports.checkFree(web.host(), web.port(), "--http-port");
    HttpServer http =
        closeOnStop(new HttpServer(web.host(), web.port(), web.access(), web.tiles(), this));
    String brokers = "";
    if (folder != null) {
      Console.note(
          "Starting a Kafka broker" + (dataDir == null ? "" : " with its data in " + dataDir));
      Map<String, String> limit =
          Map.of("log.retention.bytes", Long.toString(brokerRetentionBytes));
      brokers = closeOnStop(new EmbeddedBroker(folder.path(), brokerPort, limit)).address();
    }
    cluster = options.cluster().withDefaultServers(brokers);
    NearcastTopology topology;
    Logs.quiet();
    try (Admin admin = cluster.connect()) {
      topology =
          NearcastTopology.prepare(
              settings, admin, config.getProperty(StreamsConfig.APPLICATION_ID_CONFIG));
    }
    nearcast = topology;
    if (options.retention() != null) {
      closeOnStop(new Retention(cluster, options.retention()));
    }
    metrics.watchBacklog(topology.progress()::backlogMillis);
    metrics.watchLosses(() -> topology.progress().ledger.unacknowledgedLosses().size());
    config.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, cluster.servers());
    config.computeIfAbsent(
        StreamsConfig.STATE_DIR_CONFIG, absent -> stateFolder(folder).toString());
    if (embedded) {
      // Static membership lets a restart replace a killed process before its session times out.
      config.putIfAbsent(ConsumerConfig.GROUP_INSTANCE_ID_CONFIG, "embedded");
      EmbeddedBroker.producerSettings(cluster.ensure(settings.topics().results()).size())
          .forEach(
              (name, value) -> {
                if (!options.cluster().settings().containsKey(name)) {
                  config.put(name, value);
                }
              });
    }
    if (!followSpeeds(topology)) {
      return false;
    }
    topology.enableBatchesIn(config);
    StreamsRunner started = closeOnStop(new StreamsRunner(topology.addTo(new Topology()), config));
    runner = started;
    closeOnStop(topology.progress()::markStopping); // Ends any waits, so that Streams can close.
    Optional.ofNullable(options.schemas()).ifPresent(this::closeOnStop);
    started.start();
    if (!waitWhile(this::waitingFor)) {
      return false;
    }
    closeOnStop(metrics).watch(started.streams(), this::placeCount);
    Logs.running();
    Backend backend = closeOnStop(new Backend(cluster, settings, topology, scene, web.access()));
    metrics.watchStreams(backend::openStreams);
    metrics.watchNetworks(() -> tasksOnOtherRoadNetworks().size());
    http.serve(backend);
    serving = true;
    String host = web.host().contains(":") ? "[" + web.host() + "]" : web.host();
    httpAddress = "http://" + host + ":" + http.port();
    return true;
  }

  /**
   * Waits for the live speeds, so that no answer is corrected twice. False means a stop came first.
   */
  private boolean followSpeeds(NearcastTopology topology) {
    String topic = settings.speedsTopic().orElse(null);
    if (topic == null) {
      return true;
    }
    TravelNetwork.RoadIndex roads = topology.placeProvider().roadIndex().orElseThrow();
    SpeedsFollower speeds =
        closeOnStop(new SpeedsFollower(settings, topic, roads, topology.progress()));
    speeds.start(cluster().consumer());
    return waitWhile(
        () ->
            speeds.isLoaded()
                ? Optional.empty()
                : topology.progress().trouble().or(() -> Optional.of("the speeds of " + topic)));
  }

  public void logReady() {
    Console.note(
        "Ready: Kafka at %s, HTTP at %s, %,d places",
        cluster().servers(), httpAddress, placeCount());
  }

  /**
   * Waits for as long as there is a reason to, and logs it. Returns false if a stop comes first.
   */
  private boolean waitWhile(Supplier<Optional<String>> reason) {
    long start = System.nanoTime();
    long notes = 0;
    for (Optional<String> awaited = reason.get(); awaited.isPresent(); awaited = reason.get()) {
      if (stopsWithin(POLL_INTERVAL)) {
        return false;
      }
      Duration waited = Duration.ofNanos(System.nanoTime() - start);
      if (waited.dividedBy(LOG_INTERVAL) > notes) {
        notes = waited.dividedBy(LOG_INTERVAL);
        Console.note("Waiting for %s (%d s so far)", awaited.get(), waited.toSeconds());
      }
    }
    return true;
  }

  private Optional<String> waitingFor() {
    StreamsRunner started = runner;
    NearcastTopology topology = nearcast;
    if (started == null || topology == null) {
      return Optional.of("Kafka and its topics");
    }
    if (options.schemas() != null && options.schemas().outage().isPresent()) {
      return options.schemas().outage();
    }
    if (serving) {
      // A rebalance reaches all instances at once, and requests wait for it, so it is no reason.
      return started.isAlive()
          ? Optional.empty()
          : Optional.of("a restart, as the processor has stopped");
    }
    if (!started.isReady() && started.hasReadGlobalTopic()) {
      return Optional.of("the group to share out its tasks, and for their state to be restored");
    }
    return topology.hasAllPlaces() && started.isReady()
        ? Optional.empty()
        : Optional.of(topology.progress().waitingFor());
  }

  /** Returns Streams' state.dir. Only sharding writes there, but it must always be unique. */
  private Path stateFolder(@Nullable DataFolder data) {
    if (settings.distribution() instanceof PlaceDistribution.Replicated) {
      return Path.of(System.getProperty("java.io.tmpdir"), "nearcast-" + UUID.randomUUID());
    }
    return (data != null ? data : closeOnStop(DataFolder.temporary())).path().resolve("streams");
  }

  private List<Integer> tasksOnOtherRoadNetworks() {
    return serving
        ? requireNonNull(nearcast).progress().networks.tasksNotOn(settings.networkFingerprint())
        : List.of();
  }

  public String httpAddress() {
    return httpAddress;
  }

  @Override
  public Map<String, Number> figures() {
    return metrics.figures();
  }

  public long placeCount() {
    return requireNonNull(nearcast).placeProvider().count();
  }

  @Override
  public boolean isAlive() {
    StreamsRunner started = runner;
    return started == null || started.isAlive();
  }

  @Override
  public Optional<String> notReadyReason() {
    return notReadyReasonBesidesLosses().or(() -> requireNonNull(nearcast).progress().trouble());
  }

  @Override
  public Optional<String> notReadyReasonBesidesLosses() {
    if (closing) {
      return Optional.of("this instance is stopping");
    }
    return waitingFor()
        .or(() -> serving ? Optional.empty() : Optional.of("the routes to start"))
        .map(what -> "waiting for " + what)
        .or(() -> requireNonNull(nearcast).progress().troubleBesidesLosses());
  }

  @Override
  public String metrics() {
    return metrics.scrape();
  }

  public Cluster cluster() {
    return requireNonNull(cluster);
  }

  /** Waits, and returns whether a stop was requested. Throws if the processor has died. */
  public boolean stopsWithin(Duration time) {
    boolean stop = Shutdown.awaitRequest(time);
    Optional.ofNullable(runner).ifPresent(StreamsRunner::throwIfDead);
    requireNonNull(nearcast).progress().throwIfFailed();
    metrics.rejectLog.flush(System.nanoTime());
    metrics.throttleLog.flush(System.nanoTime());
    metrics.conflictLog.flush(System.nanoTime());
    metrics.nullGeometryLog.flush(System.nanoTime());
    metrics.lateLog.flush(System.nanoTime());
    metrics.unknownSegmentLog.flush(System.nanoTime());
    roadMismatchLog.check(System.nanoTime());
    return stop;
  }

  public void runUntilStopped() {
    while (!stopsWithin(POLL_INTERVAL)) {
      // Each call checks the processor's health and logs pending warnings.
    }
  }

  public <T extends AutoCloseable> T closeOnStop(T part) {
    parts.push(part);
    return part;
  }

  @Override
  public void close() {
    closing = true;
    while (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } catch (Exception e) {
        Console.warning("while stopping: " + Console.explain(e));
      }
    }
  }
}
