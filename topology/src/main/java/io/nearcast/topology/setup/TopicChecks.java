package io.nearcast.topology.setup;

import io.nearcast.topology.SetupException;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.TopologyConfig;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.config.TopicConfig;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds the settings under which a topic that Nearcast relies on would lose or refuse records. */
final class TopicChecks {
  private static final Logger LOG = LoggerFactory.getLogger(TopicChecks.class);
  private static final int MIN_MESSAGE_BYTES = 1 << 20;

  private final TopicAdmin admin;
  private final TopologyConfig settings;
  private final TopicNames names;
  private final List<String> changelogs;

  /** The topics to check. The positions and {@code --places-from} topics may have any settings. */
  private final List<String> topics;

  TopicChecks(Admin admin, TopologyConfig settings, String applicationId) {
    this.admin = new TopicAdmin(admin, Map.of());
    this.settings = settings;
    names = settings.topics();
    changelogs = settings.deploymentTopics().changelogs(applicationId);
    topics = new ArrayList<>(settings.deploymentTopics().all(applicationId));
    topics.remove(names.positions());
    settings.inputs().placeTopics().stream()
        .skip(1) // The first is the main places topic, which is checked.
        .forEach(source -> topics.remove(source.topic()));
  }

  /** Throws {@link SetupException} for a fault in any topic. */
  void requireAll() {
    require(topics);
  }

  void requireChangelogs() {
    require(changelogs);
  }

  private void require(List<String> wanted) {
    Map<String, Map<String, String>> found = admin.settings(wanted);
    found.forEach(
        (topic, config) -> {
          String fault = faultOf(topic, config);
          if (fault != null) {
            throw new SetupException(fault);
          }
        });
    List<String> unchecked = wanted.stream().filter(topic -> !found.containsKey(topic)).toList();
    if (!unchecked.isEmpty()) {
      LOG.info(
          "Could not read the settings of {}, so they are not checked",
          String.join(", ", unchecked));
    }
  }

  /** Describes the first bad setting; null if there is none, or the settings cannot be read. */
  @Nullable String firstFault() {
    try {
      return admin.settings(topics).entrySet().stream()
          .flatMap(one -> Stream.ofNullable(faultOf(one.getKey(), one.getValue())))
          .findFirst()
          .orElse(null);
    } catch (SetupException e) {
      return null;
    }
  }

  private @Nullable String faultOf(String topic, Map<String, String> config) {
    boolean isTable = settings.deploymentTopics().isCompacted(topic) || changelogs.contains(topic);
    String policy =
        config.getOrDefault(TopicConfig.CLEANUP_POLICY_CONFIG, isTable ? "compact" : "delete");
    if (isTable
        && !policy.equals("compact")
        && !(policy.contains("compact") && retentionCoversTtl(topic, config))) {
      return "topic "
          + topic
          + " has cleanup.policy="
          + policy
          + ", so Kafka would delete records that still count; set cleanup.policy=compact";
    }
    if (!isTable && policy.contains("compact")) {
      return "topic "
          + topic
          + " has cleanup.policy="
          + policy
          + ", so Kafka would keep only each key's last record; set cleanup.policy=delete";
    }
    long most =
        Long.parseLong(
            config.getOrDefault(
                TopicConfig.MAX_MESSAGE_BYTES_CONFIG, Integer.toString(MIN_MESSAGE_BYTES)));
    if (most < MIN_MESSAGE_BYTES
        && !List.of(names.places(), names.queries(), names.directory()).contains(topic)) {
      return "topic "
          + topic
          + " has max.message.bytes="
          + most
          + ", too little for the largest records; set it to "
          + MIN_MESSAGE_BYTES
          + " or more";
    }
    return null;
  }

  /** The places topic may also use retention, if Kafka deletes only places that have expired. */
  private boolean retentionCoversTtl(String topic, Map<String, String> config) {
    long retention = Long.parseLong(config.getOrDefault(TopicConfig.RETENTION_MS_CONFIG, "-1"));
    Duration ttl = settings.placeTtl();
    return topic.equals(names.places())
        && ttl != null
        && (retention < 0 || retention >= ttl.toMillis())
        && config.getOrDefault(TopicConfig.RETENTION_BYTES_CONFIG, "-1").equals("-1");
  }
}
