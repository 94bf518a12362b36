package io.nearcast.engine.users;

import io.nearcast.engine.live.Deadlines;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.PriorityQueue;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The dirty queries of one engine, longest waiting first. A query that has just sent a result is
 * <i>quiet</i> until {@code Query.every}, its least time between deltas, has passed. Until then it
 * is <i>held</i> in a separate queue.
 */
public final class DirtyQueue {
  private final Deque<StandingQuery> ready = new ArrayDeque<>();
  private final PriorityQueue<Held> held =
      new PriorityQueue<>(Comparator.comparingLong(Held::until).thenComparingLong(Held::serial));
  final Throttle throttle;
  private long serial;
  private long now;
  private long causedSince;

  private record Held(StandingQuery standing, long until, long serial) {}

  /** The state that the queue keeps in each query. */
  static class Entry {
    private boolean dirty;
    private boolean queued;
    private long time;

    /** By the engine's clock, when the query became dirty and when its quiet period ends. */
    private long since;

    private long quietUntil = Long.MIN_VALUE;

    public final boolean isDirty() {
      return dirty;
    }

    /** The timestamp of the latest change that made the query dirty, not the engine's clock. */
    final long dirtyTime() {
      return time;
    }

    /** Clears the dirty flag. The query stays in the queue, and is skipped when it is polled. */
    final void clearDirty() {
      dirty = false;
    }
  }

  DirtyQueue(Throttle throttle) {
    this.throttle = throttle;
  }

  /**
   * Sets the clock. Queries that become dirty count as waiting since {@code causedSince}, the
   * earliest time at which the changes now being applied may have arrived.
   */
  void setTime(long now, long causedSince) {
    this.now = now;
    this.causedSince = causedSince;
  }

  void startQuietPeriod(StandingQuery standing) {
    Duration every = standing.query().every();
    if (every != null) {
      ((Entry) standing).quietUntil = Deadlines.after(now, every.toMillis());
      if (standing.isDirty() && !((Entry) standing).queued) {
        enqueue(standing); // The query became dirty again while it was evaluated.
      }
    }
  }

  boolean isQuiet(StandingQuery standing) {
    return ((Entry) standing).quietUntil > now && !standing.isSnapshotDue();
  }

  void add(StandingQuery standing, long time) {
    Entry entry = standing;
    entry.time = time;
    if (!entry.dirty) {
      entry.dirty = true;
      entry.since = causedSince;
      // A snapshot does not wait behind an earlier entry that is held back.
      if (!entry.queued || standing.isSnapshotDue()) {
        enqueue(standing);
      }
    }
  }

  private void enqueue(StandingQuery standing) {
    Entry entry = standing;
    entry.queued = true;
    if (isQuiet(standing)) {
      held.add(new Held(standing, entry.quietUntil, serial++));
    } else if (standing.user().deferred != null) {
      entry.queued = false;
      throttle.defer(standing); // The user is throttled, so the query waits for its turn.
    } else {
      ready.add(standing);
    }
  }

  @Nullable StandingQuery poll() {
    while (!held.isEmpty() && held.element().until() <= now) {
      Held next = held.remove();
      ((Entry) next.standing()).since = Math.max(((Entry) next.standing()).since, next.until());
      ready.add(next.standing());
    }
    for (StandingQuery standing; (standing = ready.poll()) != null; ) {
      ((Entry) standing).queued = false;
      if (standing.isDirty() && isQuiet(standing)) {
        enqueue(standing);
      } else if (standing.isDirty()) {
        return standing;
      }
    }
    return null;
  }

  void endQuiet() {
    for (Held next; (next = held.poll()) != null; ) {
      ((Entry) next.standing()).quietUntil = Long.MIN_VALUE;
      ready.add(next.standing());
    }
  }

  void endQuiet(StandingQuery standing) {
    if (isQuiet(standing)) {
      ((Entry) standing).quietUntil = Long.MIN_VALUE;
      ((Entry) standing).since = now;
      enqueue(standing);
    }
  }

  void endQuietIf(Predicate<StandingQuery> test) {
    held.stream()
        .map(Held::standing)
        .filter(standing -> standing.isDirty() && test.test(standing))
        .toList()
        .forEach(this::endQuiet);
  }

  /** When the first held query may send; {@link Deadlines#NEVER} if there is none. */
  long nextRelease() {
    return held.isEmpty() ? Deadlines.NEVER : held.element().until();
  }

  /** Since when the first query that may send has waited; {@link Deadlines#NEVER} if none. */
  long waitingSince() {
    while (!ready.isEmpty() && !ready.element().isDirty()) {
      ((Entry) ready.remove()).queued = false;
    }
    return Math.min(
        ready.isEmpty() ? Deadlines.NEVER : ((Entry) ready.element()).since,
        nextRelease() <= now ? nextRelease() : Deadlines.NEVER);
  }
}
