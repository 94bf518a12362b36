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
import org.apache.kafka.clients.admin.DescribeStreamsGroupsOptions;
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

  private final KafkaTopicInspector log;
  private final String id;

  ConsumerGroup(KafkaTopicInspector log, String id) {
    this.log = log;
    this.id = id;
  }

  /** Empty also under the streams protocol, where the broker shares out the tasks. */
  private Collection<MemberDescription> consumers() {
    try {
      return requireNonNull(
              TopicAdmin.get(
                      log.admin
                          .describeConsumerGroups(
                              List.of(id),
                              new DescribeConsumerGroupsOptions().timeoutMs(TIMEOUT_MILLIS))
                          .all())
                  .get(id))
          .members();
    } catch (GroupIdNotFoundException e) {
      return List.of();
    }
  }

  boolean hasMembers() {
    try {
      return !consumers().isEmpty()
          || !requireNonNull(
                  TopicAdmin.get(
                          log.admin
                              .describeStreamsGroups(
                                  List.of(id),
                                  new DescribeStreamsGroupsOptions().timeoutMs(TIMEOUT_MILLIS))
                              .all())
                      .get(id))
              .members()
              .isEmpty();
    } catch (GroupIdNotFoundException | UnsupportedVersionException e) {
      return false;
    }
  }

  /** The partitions of these topics that the group has given to none of its members. */
  List<TopicPartition> unassigned(List<String> topics) {
    Collection<MemberDescription> members = consumers();
    Set<TopicPartition> left = new HashSet<>(log.starts(topics).keySet());
    members.forEach(member -> left.removeAll(member.assignment().topicPartitions()));
    return members.isEmpty()
        ? List.of()
        : left.stream().sorted(Comparator.comparing(TopicPartition::toString)).toList();
  }

  /**
   * Makes the group share out its partitions anew. A member with a {@code group.instance.id} comes
   * back without that, and so misses the partitions that were added while it was away.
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
        TopicAdmin.get(
            log.admin
                .removeMembersFromConsumerGroup(id, new RemoveMembersFromConsumerGroupOptions(ours))
                .all());
      }
    } catch (KafkaException e) {
      if (!(e.getCause() instanceof UnknownMemberIdException)) {
        throw e;
      }
    }
  }

  /** Has the topics read from their starts. It returns false while the group has members. */
  boolean rewind(List<String> topics) {
    Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
    log.starts(topics)
        .keySet()
        .forEach(partition -> offsets.put(partition, new OffsetAndMetadata(0)));
    try {
      TopicAdmin.get(log.admin.alterConsumerGroupOffsets(id, offsets).all());
      return true;
    } catch (UnknownMemberIdException | RebalanceInProgressException | GroupNotEmptyException e) {
      return false;
    }
  }
}
