package io.nearcast.engine.users;

import io.nearcast.engine.live.Erasures;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/**
 * Lets the delta that removes an erased place be sent at once, although {@code Query.every} limits
 * the query's rate of results. An erasure is a deletion for privacy, which must not wait.
 *
 * <p>With sharded places or a paused search, an answer may still get the place for a moment after
 * its erasure. So the queries are checked again each second, for at least 30 seconds.
 */
final class ErasureRelease {
  private static final long WATCH_MILLIS = 30_000;
  private static final long CHECK_INTERVAL_MILLIS = 1000;

  private final Erasures erasures;
  private final DirtyQueue dirty;

  /** How many erasures have been noticed, and how many of them need no more checks. */
  private long noticed;

  private long done;

  /** The time at which the checks end for the erasures counted by {@link #ending}. */
  private long endsAt;

  private long ending;
  private long nextCheck;

  ErasureRelease(Erasures erasures, DirtyQueue dirty) {
    this.erasures = erasures;
    this.dirty = dirty;
    noticed = done = ending = erasures.count();
  }

  /** Whether a member may ever have been erased. A restored query may have missed any erasure. */
  boolean mayHoldErased(StandingQuery standing) {
    return erasures.count() > 0 && standing.holdsAny(id -> erasures.mayHaveSince(id, 0));
  }

  void notice(long now) {
    noticed = erasures.count();
    if (ending == done) {
      ending = noticed;
      endsAt = now + WATCH_MILLIS;
    }
  }

  /**
   * Ends the wait that {@code Query.every} imposes on queries with a newly erased member. A
   * throttled user's queries may not be evaluated for long, so they drop such members at once.
   */
  void release(long now, BiConsumer<StandingQuery, Predicate<String>> dropMembers) {
    if (noticed > done && now >= nextCheck) {
      nextCheck = now + CHECK_INTERVAL_MILLIS;
      // An early result does no harm, but only a member that is surely erased may be dropped.
      Predicate<String> erased = id -> erasures.hasSince(id, done);
      dirty.endQuietIf(standing -> standing.holdsAny(id -> erasures.mayHaveSince(id, done)));
      dirty.throttle.waitingQueries().forEach(standing -> dropMembers.accept(standing, erased));
      done = now >= endsAt ? ending : done;
    }
  }
}
