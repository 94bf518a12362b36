package io.nearcast.topology.progress;

import io.nearcast.topology.SetupException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What one process knows of the application's progress. Safe for any thread.
 *
 * <p>A {@link ProgressMonitor} updates it from the offsets in Kafka. Without one, as under {@code
 * TopologyTestDriver}, every record is assumed to be processed as soon as it is written, and no
 * work is ever postponed.
 */
public final class Progress {
  public enum TaskKind {
    USERS,
    PLACES
  }

  /** The problems that can keep a running process from being ready. */
  public enum Trouble {
    MISSING_TOPIC,
    UNREAD_PARTITION,
    STALL,
    TOPIC_SETTINGS,
    SPEEDS
  }

  private static final Logger LOG = LoggerFactory.getLogger(Progress.class);

  /** The road network that each user task, on any instance, has said that it runs on. */
  public final NetworkAnnouncements networks = new NetworkAnnouncements();

  public final TopicLedger ledger = new TopicLedger();

  /** Notices when this whole process was suspended, as by SIGSTOP. */
  final PauseDetector pauses = new PauseDetector(this);

  final LatencyAllowance allowance = new LatencyAllowance();

  private record OpenTask(TaskKind kind, int partition) {}

  private static final long BEHIND_MILLIS = 750;

  private final Map<OpenTask, Thread> open = new ConcurrentHashMap<>();
  private final Map<Integer, AtomicLong> applied = new ConcurrentHashMap<>();
  private final CompletableFuture<Void> loadedOrStopped = new CompletableFuture<>();
  private volatile @Nullable LongSupplier nanoTime;
  private volatile boolean placesLoaded = true;
  private volatile long usersUpTo = Long.MAX_VALUE;
  private volatile long placesUpTo = Long.MAX_VALUE;
  private volatile String waitingFor = "Kafka Streams to start";
  private final Map<Trouble, String> troubles = new ConcurrentSkipListMap<>();
  private volatile long heldBackMillis;
  private volatile long backlogMillis;
  private volatile boolean stopping;
  private volatile @Nullable Throwable failure;

  /** Called when a monitor attaches. From then on, time passes and there may be a backlog. */
  public void startMonitoring(LongSupplier clock) {
    nanoTime = clock;
    placesLoaded = false;
    usersUpTo = placesUpTo = Long.MIN_VALUE;
  }

  public boolean isMonitored() {
    return nanoTime != null;
  }

  /** The clock that limits how long a task works at a stretch. Always 0 without a monitor. */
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
    loadedOrStopped.complete(null);
  }

  /** Waits until the places are loaded, or until the process stops or fails. */
  public void awaitPlaces() {
    if (!placesLoaded) {
      loadedOrStopped.join();
    }
  }

  /** All input for that kind of task written before the returned time has reached its task. */
  public long readUpTo(TaskKind kind, long now) {
    return Math.min(now, kind == TaskKind.USERS ? usersUpTo : placesUpTo);
  }

  void setReadUpTo(TaskKind kind, long upTo) {
    if (kind == TaskKind.USERS) {
      usersUpTo = upTo;
    } else {
      placesUpTo = upTo;
    }
  }

  /** Notes that the global thread has applied a record of the global topic. */
  public void applied(int partition, long offset) {
    applied.computeIfAbsent(partition, absent -> new AtomicLong()).lazySet(offset + 1);
  }

  long nextToApply(int partition) {
    AtomicLong next = applied.get(partition);
    return next == null ? 0 : next.get();
  }

  public void opened(TaskKind kind, int partition) {
    open.put(new OpenTask(kind, partition), Thread.currentThread());
  }

  public void closed(TaskKind kind, int partition) {
    open.remove(new OpenTask(kind, partition));
  }

  boolean runs(TaskKind kind, int partition) {
    return open.containsKey(new OpenTask(kind, partition));
  }

  /** Whether no other task of the calling thread comes before this one, by kind and partition. */
  boolean isFirstOfItsThread(TaskKind kind, int partition) {
    for (Map.Entry<OpenTask, Thread> other : open.entrySet()) {
      int order = other.getKey().kind().compareTo(kind);
      if (other.getValue().equals(Thread.currentThread())
          && (order < 0 || (order == 0 && other.getKey().partition() < partition))) {
        return false;
      }
    }
    return true;
  }

  public int openTasks(TaskKind kind) {
    return countAtLeastOne(kind, thread -> true);
  }

  int tasksOfThisThread(TaskKind kind) {
    return countAtLeastOne(kind, Thread.currentThread()::equals);
  }

  private int countAtLeastOne(TaskKind kind, Predicate<Thread> threads) {
    long count =
        open.entrySet().stream()
            .filter(task -> task.getKey().kind() == kind && threads.test(task.getValue()))
            .count();
    return Math.max(1, (int) count);
  }

  /** The age of the oldest unprocessed record, even one that an open transaction holds back. */
  public long backlogMillis() {
    return Math.max(backlogMillis, heldBackMillis);
  }

  long readableBacklogMillis() {
    return backlogMillis;
  }

  void setBacklog(long readableMillis, long behindTransactionMillis) {
    backlogMillis = readableMillis;
    heldBackMillis = behindTransactionMillis;
  }

  /** Whether records wait for much longer than a commit takes. */
  public boolean isBehind() {
    return backlogMillis > BEHIND_MILLIS;
  }

  /** Describes what the start is waiting for, as a phrase to follow "waiting for". */
  public String waitingFor() {
    return waitingFor;
  }

  public void waitFor(String what) {
    waitingFor = what;
  }

  /** Explains why this process makes no progress, or why its answers may be wrong. */
  public Optional<String> trouble() {
    return troubleBesidesLosses()
        .or(
            () ->
                ledger.unacknowledgedLosses().stream()
                    .findFirst()
                    .map(loss -> loss.reason() + ". DELETE /losses acknowledges this"));
  }

  public Optional<String> troubleBesidesLosses() {
    return troubles.values().stream().findFirst();
  }

  /** Records a problem, or with a null reason its end, and logs either change. */
  public void report(Trouble trouble, @Nullable String reason) {
    String before = reason == null ? troubles.remove(trouble) : troubles.put(trouble, reason);
    if (reason != null && before == null) {
      LOG.error("Not ready: {}", reason);
    } else if (reason == null && before != null) {
      LOG.info("Getting on again. This is over: {}", before);
    }
  }

  /** Records that the monitor died, for example because the index did not fit in the heap. */
  public void fail(Throwable cause) {
    failure = cause;
    markStopping();
  }

  /** Throws if the monitor has died, since a task would otherwise wait for it for ever. */
  public void throwIfFailed() {
    if (failure != null) {
      throw failure instanceof SetupException known
          ? known
          : new SetupException("cannot follow the topics' progress: " + failure, failure);
    }
  }

  /** Marks the process as stopping, so that nothing waits any longer. */
  public void markStopping() {
    stopping = true;
    loadedOrStopped.complete(null);
  }

  public boolean isStopping() {
    return stopping;
  }
}
