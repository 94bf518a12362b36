package io.nearcast.app.kafka;

import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.formats.BadRecord;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.setup.ClientSettings;
import io.nearcast.topology.setup.TopicAdmin;
import io.nearcast.topology.setup.TopicSetup;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.CommonClientConfigs;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.StreamsConfig;

/**
 * Makes clients for one Kafka cluster. As in Kafka Streams, a setting that starts with {@code
 * producer.}, {@code consumer.} or {@code admin.} applies only to that kind of client.
 *
 * @param mayBeStarting whether this is the broker of a local {@code serve}, which may be starting
 */
public record Cluster(Map<String, Object> settings, TopicNames topics, boolean mayBeStarting) {

  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(8);
  private static final Duration LOCAL_START_TIMEOUT = Duration.ofSeconds(60);

  public Cluster(Map<String, Object> settings, TopicNames topics) {
    this(settings, topics, false);
  }

  public String servers() {
    return String.valueOf(settings.get(CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG));
  }

  public boolean namesBrokers() {
    return settings.containsKey(CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG);
  }

  public Cluster withDefaultServers(String brokers) {
    Map<String, Object> all = new HashMap<>(settings);
    all.putIfAbsent(CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG, brokers);
    return new Cluster(all, topics);
  }

  /** Returns an admin client once the cluster answers. It waits longer for a local broker. */
  public Admin connect() {
    return connect(mayBeStarting ? Duration.ofSeconds(2) : CONNECT_TIMEOUT, mayBeStarting);
  }

  private Admin connect(Duration timeout, boolean retry) {
    Admin admin;
    try {
      // A new topic has no leader for a moment, and a first start waits for that once a topic.
      Map<String, Object> defaults = Map.of(AdminClientConfig.RETRY_BACKOFF_MS_CONFIG, 10);
      admin = Admin.create(ClientSettings.of(settings, "admin.", defaults));
    } catch (KafkaException e) {
      throw new Failure("cannot connect to Kafka at " + servers() + ": " + Console.explain(e), e);
    }
    try {
      admin
          .describeCluster(new DescribeClusterOptions().timeoutMs((int) timeout.toMillis()))
          .clusterId()
          .get();
      return admin;
    } catch (InterruptedException e) {
      admin.close(Duration.ZERO);
      throw new InterruptException(e);
    } catch (ExecutionException e) {
      admin.close(Duration.ZERO);
      if (retry && e.getCause() instanceof org.apache.kafka.common.errors.TimeoutException) {
        Console.note("Waiting for Kafka at " + servers() + ", which nearcast serve starts");
        return connect(LOCAL_START_TIMEOUT, false);
      }
      throw new Failure(
          e.getCause() instanceof AuthenticationException
              ? "Kafka at " + servers() + " refused the login: " + Console.explain(e)
              : "no answer from Kafka at "
                  + servers()
                  + " in "
                  + timeout.toSeconds()
                  + " s. Is it running (nearcast serve starts one), and does it need SASL or TLS settings (--kafka-config)?",
          e);
    }
  }

  /** Like {@link #ensure}, but warns of each missing topic, as its name may be mistyped. */
  public List<TopicPartition> ensureOrWarn(String... names) {
    try (Admin admin = connect()) {
      TopicAdmin existing = new TopicAdmin(admin, Map.of());
      for (String name : names) {
        if (existing.partitions(name) == 0) {
          Console.warning(
              "the topic "
                  + name
                  + " does not exist, so it is created. No nearcast serve has started on it yet; if one should have, check --prefix"
                  + otherPrefixes(admin));
        }
      }
    }
    return ensure(names);
  }

  private static String otherPrefixes(Admin admin) {
    String suffix = "positions";
    String known =
        admin
            .listTopics()
            .names()
            .toCompletionStage()
            .toCompletableFuture()
            .exceptionally(refused -> Set.of())
            .join()
            .stream()
            .filter(name -> name.endsWith(suffix))
            .sorted()
            .limit(5)
            .map(name -> BadRecord.quote(name.substring(0, name.length() - suffix.length())))
            .collect(Collectors.joining(", "));
    return known.isEmpty() ? "" : " (this cluster has " + known + ")";
  }

  /** Returns {@code replication.factor} and the {@code topic.} settings, for new topics. */
  public Map<String, String> newTopics() {
    Map<String, String> found = new HashMap<>();
    settings.forEach(
        (name, value) -> {
          if (name.startsWith(StreamsConfig.TOPIC_PREFIX)
              || name.equals(StreamsConfig.REPLICATION_FACTOR_CONFIG)) {
            found.put(name.replaceFirst("^topic\\.", ""), value.toString().strip());
          }
        });
    return found;
  }

  /** Creates the topics that are missing, and returns the partitions of all the named topics. */
  public List<TopicPartition> ensure(String... names) {
    try (Admin admin = connect()) {
      TopicSetup setup =
          new TopicSetup(
              admin, TopologyConfig.defaults().withTopics(topics).withNewTopics(newTopics()));
      return Stream.of(names)
          .flatMap(
              name ->
                  IntStream.range(0, setup.ensure(name))
                      .mapToObj(partition -> new TopicPartition(name, partition)))
          .toList();
    }
  }

  public KafkaProducer<byte[], byte[]> producer(Map<String, Object> defaults) {
    return new KafkaProducer<>(
        ClientSettings.of(settings, "producer.", defaults),
        new ByteArraySerializer(),
        new ByteArraySerializer());
  }

  /** Returns a consumer that reads only committed records and belongs to no group. */
  public KafkaConsumer<byte[], byte[]> consumer() {
    Map<String, Object> defaults = new HashMap<>();
    defaults.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest");
    defaults.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, 5000);
    Map<String, Object> all = ClientSettings.consumer(settings, defaults);

    return new KafkaConsumer<>(all, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  /** Returns a consumer that is positioned at the start or the end of the partitions. */
  public KafkaConsumer<byte[], byte[]> reader(
      List<TopicPartition> partitions, boolean fromBeginning) {
    KafkaConsumer<byte[], byte[]> consumer = consumer();
    consumer.assign(partitions);
    (fromBeginning ? consumer.beginningOffsets(partitions) : consumer.endOffsets(partitions))
        .forEach(consumer::seek);
    return consumer;
  }
}
