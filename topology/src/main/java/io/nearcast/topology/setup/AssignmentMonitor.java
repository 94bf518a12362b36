package io.nearcast.topology.setup;

import io.nearcast.topology.config.StreamsSettings;
import io.nearcast.topology.progress.Progress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.common.TopicPartition;

/** Reports partitions that no instance reads, and tries to get them assigned. For one thread. */
final class AssignmentMonitor {
  /** This is longer than the group's leader takes to notice a new partition. */
  private static final long GRACE_MILLIS = 45_000;

  private final ConsumerGroup group;
  private final List<String> topics;
  private final Progress progress;
  private final Optional<String> instanceId;
  private final Map<TopicPartition, Long> unreadSince = new HashMap<>();
  private long removedAt;

  AssignmentMonitor(
      ConsumerGroup group, List<String> topics, Progress progress, Map<String, Object> config) {
    this.group = group;
    this.topics = topics;
    this.progress = progress;
    instanceId = StreamsSettings.ofMainConsumer(config, ConsumerConfig.GROUP_INSTANCE_ID_CONFIG);
  }

  /** A static member rejoins without a rebalance, so it is removed from the group to force one. */
  void beforeJoining() {
    if (instanceId.isPresent() && !group.unassigned(topics).isEmpty()) {
      group.removeStaticMembers(instanceId.get());
    }
  }

  void step(long now) {
    List<TopicPartition> unread = group.unassigned(topics);
    unreadSince.keySet().retainAll(unread);
    unread.forEach(partition -> unreadSince.putIfAbsent(partition, now));
    Optional<TopicPartition> overdue =
        unread.stream()
            .filter(partition -> now - unreadSince.getOrDefault(partition, now) > GRACE_MILLIS)
            .findFirst();
    progress.report(
        Progress.Trouble.UNREAD_PARTITION,
        overdue
            .map(
                one ->
                    "no instance has read partition %d of %s for over %d s. Restarting an instance makes the group share out its partitions anew"
                        .formatted(one.partition(), one.topic(), GRACE_MILLIS / 1000))
            .orElse(null));
    if (overdue.isPresent() && now - removedAt > 4 * GRACE_MILLIS) {
      removedAt = now;
      instanceId.ifPresent(group::removeStaticMembers);
    }
  }
}
