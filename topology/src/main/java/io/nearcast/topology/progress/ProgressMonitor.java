package io.nearcast.topology.progress;

import static java.util.Objects.requireNonNull;

import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.progress.Progress.TaskKind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compares the application's committed offsets with its topics, and tells {@link Progress} when the
 * places are loaded, how far the input is read, and which task has stalled. For one thread.
 */
public final class ProgressMonitor {
  private static final Logger LOG = LoggerFactory.getLogger(ProgressMonitor.class);

  /** A task that commits nothing for this long (twice the transaction timeout) has stalled. */
  private static final long STALL_MILLIS = 20_000;

  /** How often to read the age of the next record of a partition that is making progress. */
  private static final long AGE_MILLIS = 400;

  /** An open transaction that holds records back for this long is logged. */
  private static final long OPEN_TRANSACTION_MILLIS = 15_000;

  /** A task whose next record has waited this long may lose records to retention. */
  private static final long LAGGING_MILLIS = 5000;

  private final TopicInspector kafka;
  private final GapCheck gaps;
  private final Progress progress;
  private final Runnable finishPlaces;
  private final List<String> userTopics;
  private final List<String> inputs;
  private final List<String> all;
  private final String global;
  private final PipelineWatermark users; // Finds up to what time all user input is processed.
  private final PipelineWatermark places;
  private final InitialCatchUp catchUp = new InitialCatchUp();
  private final Map<TopicPartition, Cursor> cursors = new HashMap<>();
  private long lastStep = Long.MIN_VALUE;
  private long agesReadAt;
  private long backlogAtLastStep;

  private static final class Cursor {
    /** The last committed offset, which is the next to process; -1 before the first step. */
    long committed = -1;

    /** All records below this offset are processed. It also skips transaction markers. */
    long done;

    /** Whether a record is known to wait at {@link #done}. */
    boolean waiting;

    long timestamp; // Of the waiting record.

    long stalledMillis;

    /** Since when an open transaction has blocked reading at {@link #done}, or else 0. */
    long blockedSince;

    boolean warned;
  }

  /** {@code finishPlaces} builds the index. This thread runs it once, when the places are read. */
  public ProgressMonitor(
      TopicInspector kafka, TopologyConfig settings, Progress progress, Runnable finishPlaces) {
    this.kafka = kafka;
    this.progress = progress;
    this.finishPlaces = finishPlaces;
    TopicNames names = settings.topics();
    global = settings.deploymentTopics().global();
    userTopics = List.of(names.positions(), names.queries(), names.routed());
    List<String> sources =
        settings.inputs().placeTopics().stream().map(PlaceSource::topic).toList();
    List<List<String>> userStages =
        List.of(List.of(names.positions(), names.queries()), List.of(names.routed()));
    List<List<String>> placeStages = new ArrayList<>();
    if (settings.inputs().usersAsPlaces().isPresent()) {
      placeStages.add(Stream.concat(sources.stream(), Stream.of(names.positions())).toList());
      placeStages.add(List.of(names.routed()));
    } else {
      placeStages.add(sources);
    }
    // Transfers carry accepted places between tasks, with sharding. Older releases also sent
    // unchecked changes that way, so the topic is in two stages.
    List<String> transfers = settings.distribution().transferTopics(names);
    placeStages.add(Stream.concat(Stream.of(names.reports()), transfers.stream()).toList());
    placeStages.addAll(List.of(transfers, List.of(global)));
    gaps = new GapCheck(kafka, progress.ledger, global);
    users = new PipelineWatermark(userStages);
    places = new PipelineWatermark(placeStages);
    inputs = settings.deploymentTopics().inputs();
    all =
        Stream.concat(settings.deploymentTopics().readByTasks().stream(), Stream.of(global))
            .toList();
  }

  public void step(long now) {
    Map<TopicPartition, Long> starts = new HashMap<>(kafka.starts(all));
    starts.keySet().removeIf(partition -> partition.topic().equals(global));
    Map<TopicPartition, Long> committed = kafka.committed();
    // Include open transactions: the next topic's broker may not have seen a commit yet.
    Map<TopicPartition, Long> ends = kafka.ends(all, /* withOpen= */ true);
    gaps.run(starts, committed, (partition, next) -> readUpTo(partition, next, now));
    boolean agesDue = now - agesReadAt >= AGE_MILLIS;
    Map<TopicPartition, Long> toPeek = new HashMap<>();
    ends.forEach(
        (partition, end) -> {
          Cursor cursor = cursors.computeIfAbsent(partition, absent -> new Cursor());
          long next =
              partition.topic().equals(global)
                  ? progress.nextToApply(partition.partition())
                  : committed.getOrDefault(partition, 0L);
          boolean moved = cursor.committed >= 0 && next != cursor.committed;
          if (next != cursor.committed) {
            cursor.committed = cursor.done = next;
            cursor.waiting = false;
            cursor.stalledMillis = cursor.blockedSince = 0;
          }
          if ((agesDue || !moved) && !cursor.waiting && cursor.done < end) {
            toPeek.put(partition, cursor.done);
          }
        });
    kafka
        .peek(toPeek)
        .forEach(
            (partition, next) -> {
              Cursor cursor = requireNonNull(cursors.get(partition));
              boolean blocked =
                  next.timestamp().isEmpty() && next.offset() < ends.getOrDefault(partition, 0L);
              if (!blocked || next.offset() != cursor.done || cursor.blockedSince == 0) {
                cursor.blockedSince = blocked ? now : 0;
                cursor.warned = false;
              }
              cursor.done = next.offset();
              cursor.waiting = next.timestamp().isPresent();
              cursor.timestamp = next.timestamp().orElse(0);
            });
    users
        .advance(now, ends, this::done)
        .ifPresent(upTo -> progress.setReadUpTo(TaskKind.USERS, upTo));
    places
        .advance(now, progress.arePlacesLoaded() ? ends : endsForStart(ends), this::done)
        .ifPresent(
            upTo -> {
              progress.setReadUpTo(TaskKind.PLACES, upTo);
              catchUp.passEnded(upTo, now);
            });
    if (!progress.arePlacesLoaded() && catchUp.isDone(now)) {
      progress.waitFor("the index of the places to be built");
      finishPlaces.run();
      progress.markPlacesLoaded();
    }
    if (agesDue) {
      agesReadAt = now;
      backlogAtLastStep = backlog(now);
      progress.setBacklog(backlogAtLastStep, heldBack(now));
    }
    if (!progress.arePlacesLoaded() && placesLeft() > 0) {
      progress.waitFor(
          String.format(
              Locale.ROOT,
              "the places: up to %,d more records of %s",
              placesLeft(),
              String.join(" and ", places.topicsLeft(this::done))));
    }
    // The cap keeps a pause of this thread from counting as a stall of the tasks.
    noticeStall(lastStep == Long.MIN_VALUE ? 0 : Math.min(now - lastStep, STALL_MILLIS / 4));
    lastStep = now;
  }

  /** A start does not wait for other producers' open transactions. */
  private Map<TopicPartition, Long> endsForStart(Map<TopicPartition, Long> ends) {
    Map<TopicPartition, Long> stable = new HashMap<>(ends);
    stable.putAll(kafka.ends(inputs, /* withOpen= */ false));
    stable.keySet().retainAll(ends.keySet());
    return stable;
  }

  private long heldBack(long now) {
    long longest = 0;
    for (Map.Entry<TopicPartition, Cursor> entry : cursors.entrySet()) {
      Cursor cursor = entry.getValue();
      long millis = cursor.blockedSince == 0 ? 0 : now - cursor.blockedSince;
      longest = Math.max(longest, millis);
      if (millis > OPEN_TRANSACTION_MILLIS && !cursor.warned) {
        cursor.warned = true;
        LOG.warn(
            "A producer's open transaction has held back partition {} of {} at offset {} for {} s",
            entry.getKey().partition(),
            entry.getKey().topic(),
            cursor.done,
            millis / 1000);
      }
    }
    return longest;
  }

  /** The number of records that the start is known to be waiting for. */
  public long placesLeft() {
    return places.remaining(this::done);
  }

  public void stepFailed(long now, String reason) {
    lastStep = lastStep == Long.MIN_VALUE ? now : lastStep;
    progress.waitFor("Kafka: " + reason);
    progress.setBacklog(backlogAtLastStep + now - lastStep, 0);
    if (now - lastStep > STALL_MILLIS) {
      progress.report(
          Progress.Trouble.STALL,
          "Kafka has not answered for " + STALL_MILLIS / 1000 + " s: " + reason);
    }
  }

  /** A producer's clock may be wrong, but no record has waited since before the watermark. */
  private long waitingSince(TopicPartition partition, Cursor cursor, long now) {
    return Math.max(cursor.timestamp, progress.readUpTo(kindOf(partition), now));
  }

  private long backlog(long now) {
    long oldest = now;
    for (Map.Entry<TopicPartition, Cursor> entry : cursors.entrySet()) {
      Cursor cursor = entry.getValue();
      if (cursor.waiting && cursor.timestamp > 0) {
        oldest = Math.min(oldest, waitingSince(entry.getKey(), cursor, now));
      }
    }
    return now - oldest;
  }

  private TaskKind kindOf(TopicPartition partition) {
    return userTopics.contains(partition.topic()) ? TaskKind.USERS : TaskKind.PLACES;
  }

  private long done(TopicPartition partition) {
    return requireNonNull(cursors.get(partition)).done;
  }

  /** The offset up to which records were surely read. A lagging task's commit may skip a gap. */
  private long readUpTo(TopicPartition partition, long committed, long now) {
    Cursor cursor = cursors.get(partition);
    if (cursor == null) {
      return committed;
    }
    boolean lagging = cursor.waiting && now - waitingSince(partition, cursor, now) > LAGGING_MILLIS;
    return lagging ? cursor.done : Math.max(committed, cursor.done);
  }

  private void noticeStall(long elapsed) {
    String reason = null;
    for (Map.Entry<TopicPartition, Cursor> entry : cursors.entrySet()) {
      TopicPartition partition = entry.getKey();
      Cursor cursor = entry.getValue();
      if (cursor.waiting
          && !partition.topic().equals(global)
          && progress.runs(kindOf(partition), partition.partition())) {
        cursor.stalledMillis += elapsed;
        if (cursor.stalledMillis > STALL_MILLIS) {
          reason =
              "partition %d of %s has been stuck at offset %d for over %d s: its task commits nothing"
                  .formatted(
                      partition.partition(), partition.topic(), cursor.done, STALL_MILLIS / 1000);
        }
      }
    }
    progress.report(Progress.Trouble.STALL, reason);
  }
}
