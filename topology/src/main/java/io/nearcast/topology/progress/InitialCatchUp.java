package io.nearcast.topology.progress;

/**
 * Decides when a starting process has read enough places to answer.
 *
 * <p>A pass of {@link PipelineWatermark} reads what was written before the pass began. After a slow
 * pass, moving places are as old as the pass took, and those with a shorter TTL seem expired
 * although they were renewed. So passes are repeated until one is quick, for as long as the process
 * gains on its producers.
 */
final class InitialCatchUp {
  private static final long QUICK_PASS_MILLIS = 1000;

  /** The longest that a start goes on after its first pass. */
  private static final long MAX_MILLIS = 30_000;

  private long lastPassMillis = Long.MAX_VALUE;
  private long deadline = Long.MAX_VALUE;
  private boolean done;

  /** Notes a complete pass, which began at {@code began}. */
  void passEnded(long began, long now) {
    long millis = now - began;
    done = millis <= QUICK_PASS_MILLIS || millis >= lastPassMillis;
    lastPassMillis = millis;
    deadline = Math.min(deadline, now + MAX_MILLIS);
  }

  boolean isDone(long now) {
    return done || now >= deadline;
  }
}
