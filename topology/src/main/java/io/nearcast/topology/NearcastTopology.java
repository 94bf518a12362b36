package io.nearcast.topology;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.Places;
import io.nearcast.index.Internal;
import java.time.Duration;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.streams.AutoOffsetReset;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.StreamPartitioner;
import org.apache.kafka.streams.processor.TimestampExtractor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.state.Stores;

/**
 * Adds Nearcast to a Kafka Streams topology. An instance holds the process's places, so it serves
 * one {@code KafkaStreams}. Its nodes and stores have names that start with {@code nearcast-}.
 *
 * <pre>
 * positions --+                 +-- users -- results
 * queries ----+-- on the user's partition?
 * routed -----+                 +-- routed         (bad records go to rejects)
 * places -- global store -- the index that all tasks share
 * </pre>
 */
public final class NearcastTopology {
  static final String USERS = "nearcast-users";
  static final String RESULTS = "nearcast-results";
  static final String REJECTS = "nearcast-rejects";
  static final String ROUTED = "nearcast-routed";
  static final String VIEWS = "nearcast-views";
  static final String STORE = "nearcast-state";

  /** Streams stops at a record without a timestamp, unless it is given one. */
  static final TimestampExtractor TIMESTAMPS =
      (record, previous) ->
          record.timestamp() >= 0 ? record.timestamp() : System.currentTimeMillis();

  private final Shared shared;

  /** For topics that exist, whose internal {@code routed} topic has the settings' partitions. */
  public NearcastTopology(TopologySettings settings) {
    shared = new Shared(settings);
  }

  /**
   * Creates the topics that are missing, and checks the others.
   *
   * @throws SetupException if a topic has settings that would lose data, or cannot be made
   */
  public static NearcastTopology prepare(
      TopologySettings settings, Admin admin, String applicationId) {
    int partitions = new TopicSetup(admin, settings).ensureAll(applicationId);
    return new NearcastTopology(settings.withPartitions(partitions));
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
    config.put(ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG, "10000");
    config.put(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG, "1000");
    config.put(ProducerConfig.BATCH_SIZE_CONFIG, Integer.toString(128 << 10));
    config.put(ProducerConfig.LINGER_MS_CONFIG, "10");
    return config;
  }

  /** Adds the sources, processors, stores and sinks, and returns the topology. */
  public Topology addTo(Topology topology) {
    TopologySettings settings = shared.settings;
    TopicNames topics = settings.topics;

    String positions =
        addReader(topology, "positions", topics.positions(), () -> Router.ofPositions(settings));
    String queries =
        addReader(topology, "queries", topics.queries(), () -> Router.ofQueries(settings));
    String routed = addReader(topology, "routed", topics.routed(), () -> Router.ofRouted(settings));
    topology.addProcessor(USERS, () -> new UserProcessor(shared), positions, queries, routed);
    topology.addStateStore(HashStore.builder(STORE), USERS);

    ByteArraySerializer bytes = new ByteArraySerializer();
    topology
        .addSink(
            ROUTED, topics.routed(), bytes, bytes, byKey(settings.partitions), positions, queries)
        .addSink(RESULTS, topics.results(), bytes, bytes, USERS)
        .addSink(VIEWS, topics.views(), bytes, bytes, byKey(1), USERS)
        .addSink(REJECTS, topics.rejects(), bytes, bytes, positions, queries, routed, USERS);
    if (shared.sharded == null) {
      addGlobal(topology, topics.places(), () -> new PlaceReader(shared));
    } else {
      shared.sharded.addTo(topology);
    }
    return topology;
  }

  /** The store stays empty. Not being persistent, it has Streams replay the topic at each start. */
  static void addGlobal(
      Topology topology, String topic, ProcessorSupplier<byte[], byte[], Void, Void> reader) {
    topology.addGlobalStore(
        Stores.keyValueStoreBuilder(
                Stores.inMemoryKeyValueStore("nearcast-places"),
                Serdes.ByteArray(),
                Serdes.ByteArray())
            .withLoggingDisabled(),
        "nearcast-places-source",
        TIMESTAMPS,
        new ByteArrayDeserializer(),
        new ByteArrayDeserializer(),
        topic,
        "nearcast-places-reader",
        reader);
  }

  private static String addReader(
      Topology topology,
      String name,
      String topic,
      ProcessorSupplier<byte[], byte[], Object, Object> reader) {
    String source = "nearcast-" + name + "-source";
    topology.addSource(
        AutoOffsetReset.earliest(),
        source,
        TIMESTAMPS,
        new ByteArrayDeserializer(),
        new ByteArrayDeserializer(),
        topic);
    topology.addProcessor("nearcast-" + name + "-reader", reader, source);
    return "nearcast-" + name + "-reader";
  }

  /** Unlike the default, this keeps each key in place when partitions are added to the topic. */
  @SuppressWarnings("removal") // The interface has no other abstract method.
  static StreamPartitioner<byte[], byte[]> byKey(int partitions) {
    return (topic, key, value, count) -> Optional.of(Set.of(partitionOf(key, partitions)));
  }

  /** Where Kafka's Java producer puts a record with the user's id as its key. */
  static int partitionOf(byte[] user, int partitions) {
    return Utils.toPositive(Utils.murmur2(user)) % partitions;
  }

  /**
   * The record that asks a user's owner for its {@link ViewRecord}s.
   *
   * @param request comes back with the answer; 0 for none
   * @param follow for how long the user's results are to be copied to the views topic
   */
  @Internal
  public ProducerRecord<byte[], byte[]> look(String user, long request, Duration follow) {
    byte[] key = user.getBytes(UTF_8);
    return new ProducerRecord<>(
        shared.settings.topics.routed(),
        partitionOf(key, shared.settings.partitions),
        key,
        new Command.Look(user, request, (int) follow.toMillis()).encode());
  }

  /** If present, {@link #places} holds only the directory. */
  @Internal
  public Optional<ShardedPlaces> sharded() {
    return Optional.ofNullable(shared.sharded);
  }

  @Internal
  public long placeCount() {
    return shared.sharded == null ? shared.places.size() : shared.sharded.directory.placeCount();
  }

  /** This process's places, for one-off questions. Change them only through their topic. */
  public Places places() {
    return shared.places;
  }
}
