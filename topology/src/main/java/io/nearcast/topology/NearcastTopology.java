package io.nearcast.topology;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.Places;
import io.nearcast.index.Internal;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.journal.CommitHook;
import io.nearcast.topology.places.GlobalReader;
import io.nearcast.topology.places.PlaceProvider;
import io.nearcast.topology.places.PlaceReader;
import io.nearcast.topology.places.PlaceTask;
import io.nearcast.topology.places.ReplicatedPlaces;
import io.nearcast.topology.progress.CallStack;
import io.nearcast.topology.progress.Progress;
import io.nearcast.topology.progress.TaskProcessor;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.Partitioning;
import io.nearcast.topology.routing.Router;
import io.nearcast.topology.routing.SourcesAndSinks;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.routing.ViewRecord;
import io.nearcast.topology.setup.ClusterMonitor;
import io.nearcast.topology.setup.TopicSetup;
import io.nearcast.topology.sharded.ShardedPlaces;
import io.nearcast.topology.users.UserStore;
import io.nearcast.topology.users.UserTask;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.processor.api.Record;

/**
 * Adds Nearcast to a Kafka Streams topology. An instance holds the process's places, so it serves
 * one {@code KafkaStreams}. Its nodes and stores have names that start with {@code nearcast-}.
 *
 * <pre>
 * positions --+                 +-- users -- results
 * queries ----+-- on the user's partition?
 * routed -----+                 +-- routed         (bad records go to rejects)
 * places -----+                 +-- registry -- accepted -- the index that all tasks share
 * reports ----+-- on the id's partition?
 *                               +-- reports
 * </pre>
 */
public final class NearcastTopology {
  private final TopologyConfig settings;
  private final Partitioning partitioning;
  private final Progress progress = new Progress();
  private final PlaceProvider placeProvider;
  private final boolean prepared;

  /**
   * For topics that exist, whose internal {@code routed} topic has the settings' partitions. Other
   * internal topics that are missing are created at the start.
   */
  public NearcastTopology(TopologySettings settings) {
    this(settings.config);
  }

  @Internal
  public NearcastTopology(TopologyConfig settings) {
    this(settings, false);
  }

  private NearcastTopology(TopologyConfig settings, boolean prepared) {
    this.prepared = prepared;
    this.settings = settings;
    settings.validate();
    partitioning = new Partitioning(settings.partitions());
    placeProvider =
        settings.distribution() instanceof PlaceDistribution.Sharded sharded
            ? new ShardedPlaces(settings, sharded.pageCacheBytes(), partitioning, progress)
            : new ReplicatedPlaces(settings, partitioning);
  }

  /**
   * Creates the topics that are missing, and checks the others.
   *
   * @throws SetupException if a topic has settings that would lose data, or cannot be made
   */
  public static NearcastTopology prepare(
      TopologySettings settings, Admin admin, String applicationId) {
    return prepare(settings.config, admin, applicationId);
  }

  @Internal
  public static NearcastTopology prepare(
      TopologyConfig settings, Admin admin, String applicationId) {
    int partitions = new TopicSetup(admin, settings).ensureAll(applicationId);
    return new NearcastTopology(settings.withPartitions(partitions), true);
  }

  /** The Streams settings that Nearcast is tuned for. Add the application id and the brokers. */
  public static Properties streamsDefaults() {
    Properties config = new Properties();
    config.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, StreamsConfig.EXACTLY_ONCE_V2);
    config.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, "100");
    // An idle thread looks at place changes only between polls.
    config.put(StreamsConfig.POLL_MS_CONFIG, "20");
    // Otherwise Streams formats a log line about each empty partition for every record.
    config.put(StreamsConfig.MAX_TASK_IDLE_MS_CONFIG, "-1");
    config.put(StreamsConfig.PROBING_REBALANCE_INTERVAL_MS_CONFIG, "60000");
    // So that partitions that are added to a topic are soon read.
    config.put(StreamsConfig.METADATA_MAX_AGE_CONFIG, "30000");
    config.put(ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG, "10000");
    config.put(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG, "1000");
    config.put(ProducerConfig.BATCH_SIZE_CONFIG, Integer.toString(128 << 10));
    // Nothing is visible before the commit, which sends what is left.
    config.put(ProducerConfig.LINGER_MS_CONFIG, "100");
    config.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, "10000");
    return config;
  }

  /** Adds the sources, processors, stores and sinks, and returns the topology. */
  public Topology addTo(Topology topology) {

    // Streams numbers the parts in this order, and names their tasks' folders by the numbers.
    addUsers(topology);
    if (!prepared) {
      SourcesAndSinks.addGlobal(
          topology,
          "nearcast-setup",
          settings.topics().views(),
          ClusterMonitor.creatingTopics(settings),
          () ->
              new Processor<>() {
                @Override
                public void process(Record<byte[], byte[]> record) {}
              });
    }
    SourcesAndSinks.addGlobal(
        topology,
        "nearcast-places",
        settings.deploymentTopics().global(),
        new ClusterMonitor(settings, placeProvider, progress),
        () -> new GlobalReader(placeProvider, partitioning, progress));
    addRegistries(topology);
    placeProvider.addSinks(topology);
    return topology;
  }

  private void addUsers(Topology topology) {
    TopicNames topics = settings.topics();
    String positions =
        addReader(
            topology,
            "positions",
            topics.positions(),
            () -> Router.ofPositions(settings, partitioning));
    String queries =
        addReader(
            topology, "queries", topics.queries(), () -> Router.ofQueries(settings, partitioning));
    String routed = addReader(topology, "routed", topics.routed(), () -> Router.ofRouted(settings));
    topology.addProcessor(
        Nodes.USERS,
        () ->
            new TaskProcessor<UserCommand>(
                progress,
                Progress.TaskKind.USERS,
                context -> new UserTask(settings, placeProvider, partitioning, progress, context)),
        positions,
        queries,
        routed);
    topology.addStateStore(UserStore.builder(), Nodes.USERS);
    topology.addStateStore(CommitHook.builder(Nodes.USER_COMMITS), Nodes.USERS);
    SourcesAndSinks.addSink(
        topology,
        Nodes.ROUTED,
        topics.routed(),
        partitioning.byKey(),
        positions,
        queries,
        Nodes.USERS);
    SourcesAndSinks.addSink(
        topology, Nodes.USER_REPORTS, topics.reports(), partitioning.byKey(), Nodes.USERS);

    SourcesAndSinks.addSink(topology, Nodes.RESULTS, topics.results(), null, Nodes.USERS);
    settings
        .answers()
        .ifPresent(
            answers ->
                SourcesAndSinks.addSink(
                    topology, Nodes.ANSWERS, answers.name(), null, Nodes.USERS));
    SourcesAndSinks.addSink(
        topology, Nodes.VIEWS, topics.views(), Partitioning.first(), Nodes.USERS);
    SourcesAndSinks.addSink(
        topology, Nodes.REJECTS, topics.rejects(), null, positions, queries, routed);
  }

  private void addRegistries(Topology topology) {
    TopicNames topics = settings.topics();
    List<String> read = new ArrayList<>(settings.distribution().transferTopics(topics));
    read.add(topics.reports());
    settings.inputs().placeTopics().forEach(source -> read.add(source.topic()));
    String source = Nodes.PLACES + "-source";
    String reader = Nodes.PLACES + "-reader";
    SourcesAndSinks.addSource(topology, source, read.toArray(String[]::new));
    topology.addProcessor(reader, () -> new PlaceReader(settings.observer()), source);
    topology.addProcessor(
        Nodes.PLACES,
        () ->
            new TaskProcessor<Record<byte[], byte[]>>(
                progress,
                Progress.TaskKind.PLACES,
                context -> new PlaceTask(settings, placeProvider, partitioning, progress, context)),
        reader);
    placeProvider.stores().forEach(store -> topology.addStateStore(store, Nodes.PLACES));
    SourcesAndSinks.addSink(
        topology, Nodes.REPORTS, topics.reports(), partitioning.byKey(), Nodes.PLACES);
    SourcesAndSinks.addSink(topology, Nodes.PLACE_REJECTS, topics.rejects(), null, reader);
  }

  private static String addReader(
      Topology topology,
      String name,
      String topic,
      ProcessorSupplier<byte[], byte[], Object, Object> reader) {
    String source = "nearcast-" + name + "-source";
    SourcesAndSinks.addSource(topology, source, topic);
    topology.addProcessor("nearcast-" + name + "-reader", reader, source);
    return "nearcast-" + name + "-reader";
  }

  /** The record that asks a user's owner for its {@link ViewRecord}s. */
  @Internal
  public ProducerRecord<byte[], byte[]> viewRequest(UserCommand.ViewRequest look) {
    byte[] key = look.user().getBytes(UTF_8);
    return new ProducerRecord<>(
        settings.topics().routed(), partitioning.of(key), key, look.encode());
  }

  /** If present, {@link #places} holds only the directory. */
  @Internal
  public Optional<ShardedPlaces> sharded() {
    return placeProvider instanceof ShardedPlaces sharded ? Optional.of(sharded) : Optional.empty();
  }

  @Internal
  public long placeCount() {
    return placeProvider.count();
  }

  @Internal
  public Progress progress() {
    return progress;
  }

  @Internal
  public PlaceProvider placeProvider() {
    return placeProvider;
  }

  /**
   * Whether this process has read every place that was written before its {@code KafkaStreams}
   * started. Until then, it answers nothing.
   */
  public boolean hasAllPlaces() {
    return progress.arePlacesLoaded();
  }

  /**
   * This process's places, for one-off questions. Change them only through their topic. After the
   * start, it waits until {@link #hasAllPlaces}, unless Kafka Streams is the caller, as in a
   * processor: its threads have to load the places.
   */
  public Places places() {
    if (!progress.arePlacesLoaded() && !CallStack.includes("org.apache.kafka.streams.")) {
      progress.awaitPlaces();
    }
    return placeProvider.places();
  }
}
