package io.nearcast.topology.progress;

import io.nearcast.topology.SetupException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What one process knows of the application's progress. Safe for any thread.
 *
 * <p>Until something watches a cluster, as under {@code TopologyTestDriver}, every record is taken
 * to be processed as soon as it is written, and no work is ever put off.
 */
public final class Progress {
  /** The two kinds of task. */
  public enum TaskKind {
    USERS,
    PLACES
  }

  /** What may keep a process that runs from being ready. */
  public enum Trouble {
    UNREAD_PARTITION,
    STALL,
    TOPIC_SETTINGS
  }

  private static final Logger LOG = LoggerFactory.getLogger(Progress.class);

  public final NetworkAnnouncements networks = new NetworkAnnouncements();

  public final TopicLedger ledger = new TopicLedger();
  final PauseDetector pauses = new PauseDetector(this);

  private record OpenTask(TaskKind side, int partition) {}

  private static final long BEHIND_MILLIS = 750;

  private final Map<OpenTask, Thread> open = new ConcurrentHashMap<>();
  private final Map<Integer, AtomicLong> applied = new ConcurrentHashMap<>();
  private final CompletableFuture<Void> settled = new CompletableFuture<>();
  private volatile @Nullable LongSupplier nanoTime;
  private volatile boolean placesLoaded = true;
  private volatile long usersUpTo = Long.MAX_VALUE;
  private volatile long placesUpTo = Long.MAX_VALUE;
  private volatile String waitingFor = "Kafka Streams to start";
  private final Map<Trouble, String> troubles = new ConcurrentSkipListMap<>();
  private volatile long heldBackMillis;
  private volatile long backlogMillis;
  private volatile boolean abandoned;
  private volatile @Nullable Throwable failure;

  /** From now on there may be a backlog, and transactions that time out by this clock. */
  public void watch(LongSupplier clock) {
    nanoTime = clock;
    placesLoaded = false;
    usersUpTo = placesUpTo = Long.MIN_VALUE;
  }

  /** Whether a cluster is watched, so that time passes and work may be put off. */
  public boolean isWatching() {
    return nanoTime != null;
  }

  /** It stands still unless a cluster is watched. */
  public long nanoTime() {
    LongSupplier clock = nanoTime;
    return clock == null ? 0 : clock.getAsLong();
  }

  /** Whether this process has every place that was written before it started. */
  public boolean arePlacesLoaded() {
    return placesLoaded;
  }

  void markPlacesLoaded() {
    placesLoaded = true;
    settled.complete(null);
  }

  /** Returns once the places are whole, or never will be. */
  public void awaitPlaces() {
    if (!placesLoaded) {
      settled.join();
    }
  }

  /** All input of that side that was written before the returned time has reached its task. */
  public long readUpTo(TaskKind side, long now) {
    return Math.min(now, side == TaskKind.USERS ? usersUpTo : placesUpTo);
  }

  void read(TaskKind side, long upTo) {
    if (side == TaskKind.USERS) {
      usersUpTo = upTo;
    } else {
      placesUpTo = upTo;
    }
  }

  /** The global thread has applied this record of the topic that every instance reads. */
  public void applied(int partition, long offset) {
    applied.computeIfAbsent(partition, absent -> new AtomicLong()).lazySet(offset + 1);
  }

  long nextToApply(int partition) {
    AtomicLong next = applied.get(partition);
    return next == null ? 0 : next.get();
  }

  public void opened(TaskKind side, int partition) {
    open.put(new OpenTask(side, partition), Thread.currentThread());
  }

  public void closed(TaskKind side, int partition) {
    open.remove(new OpenTask(side, partition));
  }

  boolean runs(TaskKind side, int partition) {
    return open.containsKey(new OpenTask(side, partition));
  }

  /** At least 1. */
  public int openTasks(TaskKind side) {
    return Math.max(1, (int) open.keySet().stream().filter(task -> task.side() == side).count());
  }

  /** At least 1. */
  int tasksOfThisThread(TaskKind side) {
    return Math.max(
        1,
        (int)
            open.entrySet().stream()
                .filter(
                    task ->
                        task.getKey().side() == side
                            && task.getValue().equals(Thread.currentThread()))
                .count());
  }

  /**
   * The age of the oldest record that the application had yet to process, when that was last seen.
   * It may still be behind an open transaction.
   */
  public long backlogMillis() {
    return Math.max(backlogMillis, heldBackMillis);
  }

  void backlog(long readableMillis, long behindTransactionMillis) {
    backlogMillis = readableMillis;
    heldBackMillis = behindTransactionMillis;
  }

  /** Whether records wait for much longer than a commit takes. */
  public boolean isBehind() {
    return backlogMillis > BEHIND_MILLIS;
  }

  /** What the start waits for, to follow the words "waiting for". */
  public String waitingFor() {
    return waitingFor;
  }

  public void waitFor(String what) {
    waitingFor = what;
  }

  /** Why this process is not getting on, or why its answers may be wrong. */
  public Optional<String> trouble() {
    return troubles.values().stream()
        .findFirst()
        .or(
            () ->
                ledger.openLosses().stream()
                    .findFirst()
                    .map(loss -> loss.reason() + ". DELETE /losses acknowledges this"));
  }

  /** Tells the log when a trouble begins, and with null when it is over. */
  public void report(Trouble trouble, @Nullable String reason) {
    String before = reason == null ? troubles.remove(trouble) : troubles.put(trouble, reason);
    if (reason != null && before == null) {
      LOG.error("Not ready: {}", reason);
    } else if (reason == null && before != null) {
      LOG.info("Getting on again. This is over: {}", before);
    }
  }

  /** The watch has died, for example because the index did not fit in the heap. */
  public void fail(Throwable cause) {
    failure = cause;
    abandon();
  }

  /** Throws if the watch has died, since a task would otherwise wait for it for ever. */
  public void check() {
    if (failure != null) {
      throw failure instanceof SetupException known
          ? known
          : new SetupException("cannot follow the topics' progress: " + failure, failure);
    }
  }

  /** The process is stopping, so nothing should wait any longer. */
  public void abandon() {
    abandoned = true;
    settled.complete(null);
  }

  public boolean isAbandoned() {
    return abandoned;
  }
}
