package io.nearcast.topology.setup;

import static java.util.Objects.requireNonNull;

import io.nearcast.topology.SetupException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.InvalidPartitionsException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Describes, creates and grows topics, and turns Kafka's refusals into advice on what to do. */
public final class TopicAdmin {
  private static final Logger LOG = LoggerFactory.getLogger(TopicAdmin.class);
  private static final String REPLICATION = "replication.factor";
  private static final int METADATA_TRIES = 100;

  private final Admin admin;
  private final Map<String, String> overrides;

  /** What a topic is for, and the settings that it is created with. */
  @SuppressWarnings("ImmutableEnumChecker") // Map.of is immutable.
  public enum Kind {
    /**
     * Kafka compacts only closed segments, and a start reads all that is not compacted, so the
     * segments have the smallest size that Confluent Cloud allows.
     */
    TABLE("compact", Map.of(TopicConfig.SEGMENT_BYTES_CONFIG, Integer.toString(50 << 20))),
    LOG("delete", Map.of()),
    SHORT_LIVED(
        "delete",
        Map.of(
            TopicConfig.RETENTION_MS_CONFIG, "3600000", TopicConfig.SEGMENT_MS_CONFIG, "14400000"));

    private final String policy;
    private final Map<String, String> tuning;

    Kind(String policy, Map<String, String> tuning) {
      this.policy = policy;
      this.tuning = tuning;
    }
  }

  /** The overrides are Kafka settings for newly created topics. */
  public TopicAdmin(Admin admin, Map<String, String> overrides) {
    this.admin = admin;
    this.overrides = overrides;
  }

  /** Returns a topic's partition count, or 0 if there is no such topic. */
  public int partitions(String topic) {
    try {
      return requireNonNull(get(admin.describeTopics(List.of(topic)).allTopicNames()).get(topic))
          .partitions()
          .size();
    } catch (UnknownTopicOrPartitionException e) {
      return 0;
    } catch (ApiException e) {
      throw refusal("describe topic " + topic, e, "Allow this client to Describe it");
    }
  }

  /** Creates the topic unless it exists, and returns its partition count. */
  public int ensure(String topic, int partitions, Kind kind) {
    int existing = partitions(topic);
    if (existing > 0) {
      return existing;
    }
    try {
      try {
        create(topic, partitions, kind, kind.tuning);
      } catch (PolicyViolationException | InvalidConfigurationException e) {
        if (kind.tuning.isEmpty() || e instanceof AuthorizationException) {
          throw e;
        }
        create(topic, partitions, kind, Map.of());
        LOG.info(
            "Created {} with the cluster's own settings, as it refused {}: {}",
            topic,
            kind.tuning,
            e.getMessage());
      }
    } catch (TopicExistsException e) {
      // Another instance was quicker.
    } catch (ApiException e) {
      throw refusal(
          "create topic " + topic,
          e,
          "Create it with " + partitions + " partitions and cleanup.policy=" + kind.policy);
    }
    for (int tries = 0; tries < METADATA_TRIES && (existing = partitions(topic)) == 0; tries++) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
    }
    // Reading the end offsets waits until each partition has a leader. A producer that wrote to the
    // new topic before that could hang for ever.
    wasWritten(topic);
    return existing > 0 ? existing : partitions;
  }

  private void create(String topic, int partitions, Kind kind, Map<String, String> tuning) {
    Map<String, String> config = new HashMap<>(tuning);
    config.putAll(overrides);
    config.put(TopicConfig.CLEANUP_POLICY_CONFIG, kind.policy);
    Optional<Short> replicas = Optional.ofNullable(config.remove(REPLICATION)).map(Short::valueOf);
    NewTopic wanted = new NewTopic(topic, Optional.of(partitions), replicas).configs(config);
    get(admin.createTopics(List.of(wanted)).all());
  }

  /** As {@link #ensure}, but adds partitions to a topic that has fewer. */
  int ensureAtLeast(String topic, int partitions, Kind kind) {
    int existing = ensure(topic, partitions, kind);
    try {
      if (existing < partitions) {
        get(admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(partitions))).all());
      }
    } catch (InvalidPartitionsException e) {
      // Another instance was quicker.
    } catch (ApiException e) {
      throw refusal("add partitions to " + topic, e, "It needs " + partitions);
    }
    return Math.max(existing, partitions);
  }

  /** A topic's settings; empty if access is denied or the broker does not know the topic yet. */
  public Optional<Map<String, String>> settings(String topic) {
    return Optional.ofNullable(settings(List.of(topic)).get(topic));
  }

  /** Reads the settings of several topics with one request, and keeps the topics' order. */
  Map<String, Map<String, String>> settings(List<String> topics) {
    List<ConfigResource> resources =
        topics.stream().map(topic -> new ConfigResource(ConfigResource.Type.TOPIC, topic)).toList();
    Map<ConfigResource, KafkaFuture<Config>> answers = admin.describeConfigs(resources).values();
    Map<String, Map<String, String>> found = new LinkedHashMap<>();
    resources.forEach(
        one ->
            settingsIn(one.name(), requireNonNull(answers.get(one)))
                .ifPresent(config -> found.put(one.name(), config)));
    return found;
  }

  private static Optional<Map<String, String>> settingsIn(String topic, Future<Config> answer) {
    try {
      return Optional.of(
          get(answer).entries().stream()
              .filter(entry -> entry.value() != null)
              .collect(Collectors.toMap(ConfigEntry::name, ConfigEntry::value)));
    } catch (UnknownTopicOrPartitionException | AuthorizationException e) {
      return Optional.empty();
    } catch (ApiException e) {
      throw refusal("read the settings of topic " + topic, e, "");
    }
  }

  public void alter(String topic, Map<String, Long> settings) {
    List<AlterConfigOp> changes = new ArrayList<>();
    settings.forEach(
        (name, value) -> {
          ConfigEntry entry = new ConfigEntry(name, value.toString());
          changes.add(new AlterConfigOp(entry, AlterConfigOp.OpType.SET));
        });
    ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
    try {
      get(admin.incrementalAlterConfigs(Map.of(resource, changes)).all());
    } catch (ApiException e) {
      throw refusal(
          "set " + settings + " on topic " + topic,
          e,
          "Set that yourself, or choose a longer --retention");
    }
  }

  /** Whether anything was ever written to a topic that exists. */
  public boolean wasWritten(String topic) {
    Map<TopicPartition, OffsetSpec> ends = new HashMap<>();
    IntStream.range(0, partitions(topic))
        .forEach(number -> ends.put(new TopicPartition(topic, number), OffsetSpec.latest()));
    return !ends.isEmpty()
        && get(admin.listOffsets(ends).all()).values().stream().anyMatch(end -> end.offset() > 0);
  }

  private static SetupException refusal(String action, ApiException cause, String advice) {
    boolean adviceHelps =
        cause instanceof AuthorizationException || cause instanceof PolicyViolationException;
    String why =
        cause instanceof AuthorizationException
            ? "not authorized"
            : String.valueOf(cause.getMessage()).replaceFirst("\\.$", "");
    return new SetupException(
        "cannot " + action + ": " + why + (adviceHelps && !advice.isEmpty() ? ". " + advice : ""),
        cause);
  }

  /** Waits for a result, and unwraps Kafka's exception if the request failed. */
  static <T> T get(Future<T> future) {
    try {
      return future.get();
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    } catch (ExecutionException e) {
      throw e.getCause() instanceof KafkaException kafka ? kafka : new KafkaException(e.getCause());
    }
  }
}
