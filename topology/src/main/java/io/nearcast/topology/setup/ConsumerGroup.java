package io.nearcast.topology.setup;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.DescribeConsumerGroupsOptions;
import org.apache.kafka.clients.admin.DescribeConsumerGroupsResult;
import org.apache.kafka.clients.admin.DescribeStreamsGroupsOptions;
import org.apache.kafka.clients.admin.DescribeStreamsGroupsResult;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.admin.MemberToRemove;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.GroupNotEmptyException;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.apache.kafka.common.errors.UnknownMemberIdException;
import org.apache.kafka.common.errors.UnsupportedVersionException;

/** The application's consumer group, as seen from outside it. */
final class ConsumerGroup {
  private static final int TIMEOUT_MILLIS = 5000;

  private final KafkaTopicInspector kafka;
  private final String id;

  ConsumerGroup(KafkaTopicInspector kafka, String id) {
    this.kafka = kafka;
    this.id = id;
  }

  /** The group's members, or none if it uses the streams rebalance protocol (KIP-1071). */
  private Collection<MemberDescription> consumers() {
    DescribeConsumerGroupsOptions options =
        new DescribeConsumerGroupsOptions().timeoutMs(TIMEOUT_MILLIS);
    try {
      DescribeConsumerGroupsResult groups =
          kafka.admin.describeConsumerGroups(List.of(id), options);
      return requireNonNull(TopicAdmin.get(groups.all()).get(id)).members();
    } catch (GroupIdNotFoundException e) {
      return List.of();
    }
  }

  boolean hasMembers() {
    DescribeStreamsGroupsOptions options =
        new DescribeStreamsGroupsOptions().timeoutMs(TIMEOUT_MILLIS);
    try {
      if (!consumers().isEmpty()) {
        return true;
      }
      DescribeStreamsGroupsResult groups = kafka.admin.describeStreamsGroups(List.of(id), options);
      return !requireNonNull(TopicAdmin.get(groups.all()).get(id)).members().isEmpty();
    } catch (GroupIdNotFoundException | UnsupportedVersionException e) {
      return false;
    }
  }

  /** The partitions of these topics that are assigned to no member of the group. */
  List<TopicPartition> unassigned(List<String> topics) {
    Collection<MemberDescription> members = consumers();
    Set<TopicPartition> left = new HashSet<>(kafka.starts(topics).keySet());
    members.forEach(member -> left.removeAll(member.assignment().topicPartitions()));
    return members.isEmpty()
        ? List.of()
        : left.stream().sorted(Comparator.comparing(TopicPartition::toString)).toList();
  }

  /**
   * Forces a rebalance. A member with a {@code group.instance.id} rejoins without a rebalance, and
   * so misses the partitions that were added while it was away.
   */
  void removeStaticMembers(String instanceId) {
    List<MemberToRemove> ours =
        consumers().stream()
            .flatMap(member -> member.groupInstanceId().stream())
            .filter(name -> name.matches(Pattern.quote(instanceId) + "-[0-9]+"))
            .map(MemberToRemove::new)
            .toList();
    try {
      if (!ours.isEmpty()) {
        RemoveMembersFromConsumerGroupOptions options =
            new RemoveMembersFromConsumerGroupOptions(ours);
        TopicAdmin.get(kafka.admin.removeMembersFromConsumerGroup(id, options).all());
      }
    } catch (KafkaException e) {
      if (!(e.getCause() instanceof UnknownMemberIdException)) {
        throw e;
      }
    }
  }

  /** Resets the topics' committed offsets to 0. Returns false while the group has members. */
  boolean rewind(List<String> topics) {
    Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
    kafka
        .starts(topics)
        .keySet()
        .forEach(partition -> offsets.put(partition, new OffsetAndMetadata(0)));
    try {
      TopicAdmin.get(kafka.admin.alterConsumerGroupOffsets(id, offsets).all());
      return true;
    } catch (UnknownMemberIdException | RebalanceInProgressException | GroupNotEmptyException e) {
      return false;
    }
  }
}
