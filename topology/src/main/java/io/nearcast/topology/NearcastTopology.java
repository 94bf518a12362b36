package io.nearcast.topology;

import static io.nearcast.topology.routing.SourcesAndSinks.addSink;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.Places;
import io.nearcast.index.Internal;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.input.BatchReader;
import io.nearcast.topology.input.RecordBatcher;
import io.nearcast.topology.journal.CommitHook;
import io.nearcast.topology.places.GlobalReader;
import io.nearcast.topology.places.PlaceInput;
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
import io.nearcast.topology.speeds.SpeedsReader;
import io.nearcast.topology.users.UserStore;
import io.nearcast.topology.users.UserTask;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.Record;

/**
 * Adds Nearcast to a Kafka Streams topology. An instance holds the process's places, so it serves
 * one {@code KafkaStreams}. The names of its nodes and stores start with {@code nearcast-}.
 *
 * <pre>
 * positions, queries, routed --> user task  --> results
 * places, reports            --> place task --> accepted --> the index that all tasks share
 * </pre>
 *
 * A record on the wrong partition is sent on through routed or reports, and a bad one to rejects.
 */
public final class NearcastTopology {
  private final TopologyConfig settings;
  private final Partitioning partitioning;
  private final Progress progress = new Progress();
  private final PlaceProvider placeProvider;
  private final boolean prepared;

  /**
   * Uses existing topics. The internal {@code routed} topic must have as many partitions as the
   * settings say. Other internal topics are created at the start if they are missing.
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
    // An idle thread sees place changes only between polls.
    config.put(StreamsConfig.POLL_MS_CONFIG, "20");
    // Otherwise Streams formats a log line about each empty partition for every record.
    config.put(StreamsConfig.MAX_TASK_IDLE_MS_CONFIG, "-1");
    config.put(StreamsConfig.PROBING_REBALANCE_INTERVAL_MS_CONFIG, "60000");
    // Partitions that are added to a topic should soon be read.
    config.put(StreamsConfig.METADATA_MAX_AGE_CONFIG, "30000");
    config.put(ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG, "10000");
    config.put(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG, "1000");
    config.put(ProducerConfig.BATCH_SIZE_CONFIG, Integer.toString(128 << 10));
    // Lingering adds no delay: nothing is visible before the commit, which flushes the rest.
    config.put(ProducerConfig.LINGER_MS_CONFIG, "500");
    config.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, "10000");
    // The system sizes the sockets' buffers. Kafka's small ones split each request into many
    // writes.
    config.put(StreamsConfig.SEND_BUFFER_CONFIG, "-1");
    config.put(StreamsConfig.RECEIVE_BUFFER_CONFIG, "-1");
    // Streams pauses a partition with more buffered records than this. The consumer then fetches
    // only the idle partitions, and the busy one has to wait until that fetch times out.
    config.put(StreamsConfig.BUFFERED_RECORDS_PER_PARTITION_CONFIG, "20000");
    return config;
  }

  /** Adds the sources, processors, stores and sinks, and returns the topology. */
  public Topology addTo(Topology topology) {
    // Streams numbers the sub-topologies in this order, and names state directories by number.
    addUserTasks(topology);
    if (!prepared) {
      // This store exists only to create missing topics before the next global store opens.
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
    addPlaceTasks(topology);
    placeProvider.addSinks(topology);
    settings.speedsTopic().ifPresent(topic -> addSpeedsCheck(topology, topic));
    return topology;
  }

  /** Each instance follows the speeds by itself. These nodes only reject the bad records, once. */
  private void addSpeedsCheck(Topology topology, String topic) {
    String source = Nodes.SPEEDS + "-source";
    SourcesAndSinks.addSource(topology, source, topic);
    topology.addProcessor(
        Nodes.SPEEDS,
        () ->
            new BatchReader<>(
                new SpeedsReader(settings, topic),
                /* task= */ "",
                Nodes.SPEED_REJECTS,
                settings.observer()),
        source);
    addSink(topology, Nodes.SPEED_REJECTS, settings.topics().rejects(), null, Nodes.SPEEDS);
  }

  private void addUserTasks(Topology topology) {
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
    addSink(
        topology,
        Nodes.ROUTED,
        topics.routed(),
        partitioning.byKey(),
        positions,
        queries,
        Nodes.USERS);
    addSink(topology, Nodes.USERS_TO_PLACES, topics.reports(), partitioning.byKey(), Nodes.USERS);

    addSink(topology, Nodes.RESULTS, topics.results(), null, Nodes.USERS);
    settings
        .answers()
        .ifPresent(to -> addSink(topology, Nodes.ANSWERS, to.name(), null, Nodes.USERS));
    addSink(topology, Nodes.VIEWS, topics.views(), Partitioning.first(), Nodes.USERS);
    addSink(topology, Nodes.REJECTS, topics.rejects(), null, positions, queries, routed);
  }

  private void addPlaceTasks(Topology topology) {
    TopicNames topics = settings.topics();
    List<String> read = new ArrayList<>(settings.distribution().transferTopics(topics));
    read.add(topics.reports());
    settings.inputs().placeTopics().forEach(source -> read.add(source.topic()));
    String source = Nodes.PLACES + "-source";
    String reader = Nodes.PLACES + "-reader";
    SourcesAndSinks.addSource(topology, source, read.toArray(String[]::new));
    topology.addProcessor(
        reader,
        () ->
            new BatchReader<>(
                new PlaceReader(settings), Nodes.PLACES, Nodes.PLACE_REJECTS, settings.observer()),
        source);
    topology.addProcessor(
        Nodes.PLACES,
        () ->
            new TaskProcessor<PlaceInput>(
                progress,
                Progress.TaskKind.PLACES,
                context -> new PlaceTask(settings, placeProvider, partitioning, progress, context)),
        reader);
    placeProvider.stores().forEach(store -> topology.addStateStore(store, Nodes.PLACES));
    addSink(topology, Nodes.REPORTS, topics.reports(), partitioning.byKey(), Nodes.PLACES);
    addSink(topology, Nodes.PLACE_REJECTS, topics.rejects(), null, reader);
  }

  private String addReader(Topology topology, String name, String topic, Supplier<Router> router) {
    String source = "nearcast-" + name + "-source";
    String reader = "nearcast-" + name + "-reader";
    SourcesAndSinks.addSource(topology, source, topic);
    topology.addProcessor(
        reader,
        () -> new BatchReader<>(router.get(), Nodes.USERS, Nodes.REJECTS, settings.observer()),
        source);
    return reader;
  }

  /** Has Streams hand this topology its records in batches, which is much quicker. */
  @Internal
  public void enableBatchesIn(Properties config) {
    TopicNames topics = settings.topics();
    List<String> batched =
        new ArrayList<>(List.of(topics.positions(), topics.routed(), topics.reports()));
    settings.inputs().placeTopics().forEach(source -> batched.add(source.topic()));
    settings.speedsTopic().ifPresent(batched::add);
    RecordBatcher.enableIn(config, batched, topics.queries());
  }

  /** Builds the record that asks a user's task for {@link ViewRecord}s. */
  @Internal
  public ProducerRecord<byte[], byte[]> viewRequest(UserCommand request) {
    byte[] key = request.user().getBytes(UTF_8);
    return new ProducerRecord<>(
        settings.topics().routed(), partitioning.of(key), key, request.encode());
  }

  /** Builds one record for each user task, which asks it for its part of a list. */
  @Internal
  public List<ProducerRecord<byte[], byte[]>> listRequests(UserCommand.ListRequest request) {
    byte[] key = request.user().getBytes(UTF_8);
    return IntStream.range(0, partitioning.count())
        .mapToObj(
            partition ->
                new ProducerRecord<>(settings.topics().routed(), partition, key, request.encode()))
        .toList();
  }

  /** Present if places are sharded. {@link #places} then holds only the directory. */
  @Internal
  public Optional<ShardedPlaces> sharded() {
    return placeProvider instanceof ShardedPlaces sharded ? Optional.of(sharded) : Optional.empty();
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
   * Returns this process's places, for one-off searches. Change them only through their topic. Once
   * Streams has started, the call waits for {@link #hasAllPlaces}, unless it comes from a Streams
   * thread, as in a processor, because those threads have to load the places.
   */
  public Places places() {
    if (!progress.arePlacesLoaded() && !CallStack.includes("org.apache.kafka.streams.")) {
      progress.awaitPlaces();
    }
    return placeProvider.places();
  }
}
