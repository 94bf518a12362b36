package io.nearcast.topology.progress;

import java.util.concurrent.TimeUnit;

/**
 * The delay that an overloaded process may add to its results, in order to work in larger batches.
 * There is one only while the answers that wait belong to queries with {@code every}: such a query
 * loses less by a commit that comes a little later than by a result that it skips. Safe for any
 * thread.
 */
final class LatencyAllowance {
  private static final long MAX_MILLIS = 240;
  private static final long EVERY_PER_ALLOWANCE = 4;

  /** The allowance outlasts the overload by this long, since it is what ends the overload. */
  private static final long HOLD_NANOS = TimeUnit.SECONDS.toNanos(2);

  private volatile long millis;
  private volatile long grantedAt;

  /** Notes that a tick has left answers due. The first has this {@code every}, or 0 for none. */
  void answersLeft(long everyMillis, long nanoTime) {
    grantedAt = nanoTime;
    millis = Math.min(MAX_MILLIS, everyMillis / EVERY_PER_ALLOWANCE);
  }

  long millis(long nanoTime) {
    return nanoTime - grantedAt < HOLD_NANOS ? millis : 0;
  }
}
