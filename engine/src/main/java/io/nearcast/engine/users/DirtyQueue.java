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
 * The queries whose answers a change may have altered, longest waiting first. Those that may not
 * send yet, because of their {@code every}, wait apart until they may.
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

  /** A query's place in the queue. */
  static class Entry {
    private boolean dirty;
    private boolean queued;
    private long time;

    /** By the clock: since when it is dirty, and until when it sends no delta. */
    private long since;

    private long quietUntil = Long.MIN_VALUE;

    public final boolean isDirty() {
      return dirty;
    }

    /** Of the latest change. */
    final long dirtyTime() {
      return time;
    }

    /** Its entry stays in the queue, and is passed over. */
    final void clean() {
      dirty = false;
    }
  }

  DirtyQueue(Throttle throttle) {
    this.throttle = throttle;
  }

  /**
   * Sets the clock.
   *
   * @param causedSince what makes queries dirty from now on may have waited since then
   */
  void setTime(long now, long causedSince) {
    this.now = now;
    this.causedSince = causedSince;
  }

  /** Starts the time in which the query sends no delta. */
  void quieten(StandingQuery standing) {
    Duration every = standing.query().every();
    if (every != null) {
      ((Entry) standing).quietUntil = Deadlines.after(now, every.toMillis());
      if (standing.isDirty() && !((Entry) standing).queued) {
        enqueue(standing); // It asked for another turn while it was answered.
      }
    }
  }

  boolean isQuiet(StandingQuery standing) {
    return ((Entry) standing).quietUntil > now && !standing.isSnapshotDue();
  }

  void add(StandingQuery standing, long time) {
    Entry mark = standing;
    mark.time = time;
    if (!mark.dirty) {
      mark.dirty = true;
      mark.since = causedSince;
      // A snapshot does not wait behind an earlier entry that is held back.
      if (!mark.queued || standing.isSnapshotDue()) {
        enqueue(standing);
      }
    }
  }

  private void enqueue(StandingQuery standing) {
    Entry mark = standing;
    mark.queued = true;
    if (isQuiet(standing)) {
      held.add(new Held(standing, mark.quietUntil, serial++));
    } else if (standing.user().deferred != null) {
      mark.queued = false;
      throttle.defer(standing);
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

  /** Lets all that are held back send now. */
  void release() {
    for (Held next; (next = held.poll()) != null; ) {
      ((Entry) next.standing()).quietUntil = Long.MIN_VALUE;
      ready.add(next.standing());
    }
  }

  /** Lets one query send now, although its {@code every} has not passed. */
  void release(StandingQuery standing) {
    if (isQuiet(standing)) {
      ((Entry) standing).quietUntil = Long.MIN_VALUE;
      ((Entry) standing).since = now;
      enqueue(standing);
    }
  }

  /** The same for those of the queries that are held back which pass a test. */
  void releaseIf(Predicate<StandingQuery> test) {
    held.stream()
        .map(Held::standing)
        .filter(standing -> standing.isDirty() && test.test(standing))
        .toList()
        .forEach(this::release);
  }

  /** When the first that is held back may send; {@link Deadlines#NEVER} if there is none. */
  long nextRelease() {
    return held.isEmpty() ? Deadlines.NEVER : held.element().until();
  }

  /** Since when the first that may send has waited; {@link Deadlines#NEVER} if there is none. */
  long waitingSince() {
    while (!ready.isEmpty() && !ready.element().isDirty()) {
      ((Entry) ready.remove()).queued = false;
    }
    return Math.min(
        ready.isEmpty() ? Deadlines.NEVER : ((Entry) ready.element()).since,
        nextRelease() <= now ? nextRelease() : Deadlines.NEVER);
  }
}
