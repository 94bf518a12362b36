package io.nearcast.engine.users;

import io.nearcast.engine.live.Deadlines;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The dirty queries of one engine, longest waiting first. A query that has just sent a result is
 * <i>quiet</i> until {@code Query.every}, its least time between deltas, has passed. Until then it
 * is <i>held</i> in a separate queue.
 */
public final class DirtyQueue {
  /** How many queries are loaded into the processor's cache together, ahead of their turn. */
  private static final int PREFETCHED = 16;

  private final Deque<StandingQuery> ready = new ArrayDeque<>();

  /** The held queries, by the time at which they may send. Many share each time. */
  private final NavigableMap<Long, List<StandingQuery>> held = new TreeMap<>();

  private final Prefetcher prefetcher = new Prefetcher();
  final Throttle throttle;
  final PlaceWaits placeWaits = new PlaceWaits();
  private long polls;
  private long now;
  private long causedSince;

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
      placeWaits.end(standing);
      held.computeIfAbsent(entry.quietUntil, until -> new ArrayList<>(2)).add(standing);
    } else if (standing.user().deferred != null) {
      entry.queued = false;
      defer(standing); // The user is throttled, so the query waits for its turn.
    } else {
      ready.add(standing);
    }
  }

  /** Makes a query wait for its user's turn. Returns true if the user is newly throttled. */
  boolean defer(StandingQuery standing) {
    placeWaits.end(standing); // A throttled user's answers do not count as stale.
    return throttle.defer(standing);
  }

  /** Since when the answer of a query that is about to be evaluated has been due. */
  long dueSince(StandingQuery standing) {
    Entry entry = standing;
    return entry.dirty ? Math.min(now, Math.max(entry.since, entry.quietUntil)) : now;
  }

  /** Notes whether an evaluation has left its query waiting for places. */
  void evaluated(StandingQuery standing, long dueSince) {
    if (standing.tracker().awaitsPlaces() && standing.user().deferred == null) {
      placeWaits.begin(standing, dueSince, now);
    } else {
      // If the query is dirty again, the cause may have come at any time during its fetch.
      ((Entry) standing).since = Math.min(((Entry) standing).since, placeWaits.end(standing));
    }
  }

  @Nullable StandingQuery poll() {
    while (!held.isEmpty() && held.firstKey() <= now) {
      Map.Entry<Long, List<StandingQuery>> due = held.pollFirstEntry();
      for (StandingQuery standing : due.getValue()) {
        ((Entry) standing).since = Math.max(((Entry) standing).since, due.getKey());
        ready.add(standing);
      }
    }
    if (polls++ % PREFETCHED == 0 && ready.size() > 1) {
      prefetcher.forDirty(ready.stream().limit(PREFETCHED).toList());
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
    for (List<StandingQuery> waiting : held.values()) {
      for (StandingQuery standing : waiting) {
        ((Entry) standing).quietUntil = Long.MIN_VALUE;
        ready.add(standing);
      }
    }
    held.clear();
  }

  void endQuiet(StandingQuery standing) {
    if (isQuiet(standing)) {
      ((Entry) standing).quietUntil = Long.MIN_VALUE;
      ((Entry) standing).since = now;
      enqueue(standing);
    }
  }

  void endQuietIf(Predicate<StandingQuery> test) {
    held.values().stream()
        .flatMap(List::stream)
        .filter(standing -> standing.isDirty() && test.test(standing))
        .toList()
        .forEach(this::endQuiet);
  }

  /** When the first held query may send; {@link Deadlines#NEVER} if there is none. */
  long nextRelease() {
    return held.isEmpty() ? Deadlines.NEVER : held.firstKey();
  }

  /** The {@code every} of the query that is next in line, or zero if it has none. */
  Duration everyOfNext() {
    StandingQuery next =
        !ready.isEmpty() || held.isEmpty() ? ready.peek() : held.firstEntry().getValue().get(0);
    Duration every = next == null ? null : next.query().every();
    return every == null ? Duration.ZERO : every;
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
