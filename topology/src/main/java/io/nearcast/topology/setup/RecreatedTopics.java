package io.nearcast.topology.setup;

import io.nearcast.topology.SetupException;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.progress.GapCheck;
import io.nearcast.topology.progress.Progress;
import io.nearcast.topology.progress.TopicLedger;
import io.nearcast.topology.store.StoredFormat;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compares the topics with the {@link TopicLedger}, to find those that were deleted and made anew.
 * Streams would read such a topic from its old offsets. For one thread.
 */
final class RecreatedTopics {
  private static final Logger LOG = LoggerFactory.getLogger(RecreatedTopics.class);

  /** How long to wait for other instances to leave the group. A killed one stays for a while. */
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(60);

  private static final int FIRST_FORMAT_WITH_LEDGER = 3;
  private static final int CHANGELOG_TAIL = 20;

  private final KafkaTopicInspector kafka;
  private final ConsumerGroup group;
  private final TopologyConfig settings;
  private final String applicationId;
  private final Progress progress;
  private final TopicLedger ledger;
  private final String global; // The global topic, whose partition 0 holds the ledger.
  private final List<String> changelogs;
  private final Map<String, String> idsAtStart = new LinkedHashMap<>();
  private final Map<String, String> outputIds = new LinkedHashMap<>();
  private long ledgerOffset;

  RecreatedTopics(
      KafkaTopicInspector kafka, TopologyConfig settings, String applicationId, Progress progress) {
    this.kafka = kafka;
    this.settings = settings;
    this.applicationId = applicationId;
    global = settings.deploymentTopics().global();
    this.progress = progress;
    group = new ConsumerGroup(kafka, applicationId);
    ledger = progress.ledger;
    changelogs = settings.deploymentTopics().changelogs(applicationId);
    Stream.of(settings.deploymentTopics().readByTasks(), changelogs, List.of(global))
        .flatMap(List::stream)
        .forEach(topic -> idsAtStart.put(topic, kafka.idOf(topic)));
    TopicAdmin admin = new TopicAdmin(kafka.admin, Map.of());
    settings.deploymentTopics().outputs().stream()
        .filter(topic -> admin.partitions(topic) > 0)
        .forEach(topic -> outputIds.put(topic, kafka.idOf(topic)));
  }

  /** Brings the ledger up to date, before this instance joins its group. */
  void begin() {
    long start = System.nanoTime();
    for (String obstacle; (obstacle = tryToBegin()) != null; ) {
      if (progress.isStopping()) {
        return;
      }
      progress.waitFor("all other instances to stop, as " + obstacle);
      if (System.nanoTime() - start > STOP_TIMEOUT.toNanos()) {
        throw new SetupException(
            obstacle + ". Stop all instances of " + applicationId + ", and then start them again");
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(250));
    }
    for (TopicLedger.Loss loss : ledger.unacknowledgedLosses()) {
      LOG.error("Not ready until DELETE /losses acknowledges this: {}", loss.reason());
    }
    Map<TopicPartition, Long> starts = kafka.starts(settings.deploymentTopics().readByTasks());
    new GapCheck(kafka, ledger, global).run(starts, kafka.committed(), (partition, next) -> next);
  }

  /** Returns why the other instances must stop first, if they must. */
  private @Nullable String tryToBegin() {
    // An instance writes the ledger before it joins the group, so check the members first.
    boolean othersRun = group.hasMembers();
    readLedger();
    if (ledger.isEmpty() && changelogsFollowALedger()) {
      readLedger(); // Another instance may have started meanwhile.
      if (ledger.isEmpty()) {
        throw new SetupException(
            "topic "
                + global
                + " was deleted and made anew, and the places that it held are gone. Start with a new --application-id, which reads the places again");
      }
    }
    if (ledger.isEmpty() && othersRun) {
      return "instances of a release before 0.3 still run, and cannot read what this one stores";
    }
    List<String> recreated = recreated();
    for (String topic : recreated) {
      if (changelogs.contains(topic)) {
        throw new SetupException(
            "topic "
                + topic
                + " was deleted and made anew, and the state that it held is gone. Start with a new --application-id, which reads the input again");
      }
    }
    if (!recreated.isEmpty() && (othersRun || !group.rewind(recreated))) {
      return "topic " + recreated.get(0) + " was deleted and made anew";
    }
    List<ProducerRecord<byte[], byte[]>> entries = new ArrayList<>();
    recreated.forEach(topic -> recordLoss(topic, entries));
    recordStarts(entries);
    idsAtStart.forEach(
        (topic, id) -> {
          if (!ledger.idOf(topic).equals(Optional.of(id))) {
            entries.add(TopicLedger.idEntry(global, topic, id));
          }
        });
    ledger.write(kafka, entries);
    return null;
  }

  /** Whether a changelog ends in a format that is only written once the ledger has been. */
  private boolean changelogsFollowALedger() {
    boolean[] found = {false};
    kafka
        .ends(changelogs, /* withOpen= */ false)
        .forEach(
            (partition, end) ->
                kafka.scan(
                    partition,
                    Math.max(0, end - CHANGELOG_TAIL),
                    end,
                    record ->
                        found[0] |=
                            record.value() != null
                                && record.value().length > 0
                                && record.value()[0] >= FIRST_FORMAT_WITH_LEDGER));
    return found[0];
  }

  private void readLedger() {
    TopicPartition first = new TopicPartition(global, 0);
    long end = kafka.ends(List.of(global), /* withOpen= */ false).getOrDefault(first, 0L);
    progress.waitFor("partition 0 of " + global + " to be read");
    kafka.scan(
        first,
        ledgerOffset,
        end,
        record -> {
          if (record.value() != null && StoredFormat.hasVersion(record.value())) {
            ledger.read(record.key(), record.value(), record.offset());
          }
        });
    ledgerOffset = end;
  }

  /** If the global topic has a new id too, all topics are copies, as from a backup or mirror. */
  private List<String> recreated() {
    return hasOtherId(global)
        ? List.of()
        : idsAtStart.keySet().stream().filter(this::hasOtherId).toList();
  }

  private boolean hasOtherId(String topic) {
    String id = kafka.idOf(topic);
    return !id.isEmpty()
        && ledger.idOf(topic).filter(known -> !known.isEmpty() && !known.equals(id)).isPresent();
  }

  private void recordLoss(String topic, List<ProducerRecord<byte[], byte[]>> entries) {
    for (TopicPartition partition : kafka.starts(List.of(topic)).keySet()) {
      entries.add(TopicLedger.lossEntry(global, partition, 0, "")); // Resets any earlier loss.
    }
    entries.add(
        TopicLedger.lossEntry(
            global,
            new TopicPartition(topic, TopicLedger.WHOLE_TOPIC),
            0,
            "topic "
                + topic
                + " was deleted and made anew, and is now read from its start. What was unread in the old topic is lost, and what had been read still stands"));
  }

  /**
   * Records where new inputs start, as what Kafka deleted before the first read is not a loss. A
   * loss entry with an empty reason counts as acknowledged.
   */
  private void recordStarts(List<ProducerRecord<byte[], byte[]>> entries) {
    List<String> inputs =
        settings.deploymentTopics().inputs().stream()
            .filter(topic -> ledger.idOf(topic).isEmpty())
            .toList();
    if (!inputs.isEmpty()) {
      Set<TopicPartition> read = kafka.committed().keySet();
      kafka
          .starts(inputs)
          .forEach(
              (partition, start) -> {
                if (start > 0 && !read.contains(partition)) {
                  entries.add(TopicLedger.lossEntry(global, partition, start, /* reason= */ ""));
                }
              });
    }
  }

  /** Throws if a topic has been recreated since this process started. */
  void check() {
    check(idsAtStart);
    check(outputIds);
  }

  private void check(Map<String, String> ids) {
    ids.forEach(
        (topic, id) -> {
          if (!id.isEmpty() && !kafka.idOf(topic).isEmpty() && !kafka.idOf(topic).equals(id)) {
            throw new SetupException(
                "topic "
                    + topic
                    + " was deleted and made anew while this instance ran. Start again");
          }
        });
  }
}
