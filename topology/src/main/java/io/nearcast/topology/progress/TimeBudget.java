package io.nearcast.topology.progress;

import java.util.concurrent.TimeUnit;

/**
 * The time that a task may work before it lets Streams commit. A transaction that is open for 10 s
 * is aborted and its records are tried again, so no work may count on finishing in one go.
 *
 * <p>Streams takes ever fewer records between two ticks when ticks are long, so a task rests after
 * a tick. Meanwhile records are read, and place changes merge.
 */
public final class TimeBudget {
  /** For one round of the ticks of a thread's tasks of one side. */
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(80);

  private static final long LEAST_TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  /** Those ticks take at most one part in so many of the thread's time. */
  private static final int PARTS = 2;

  private static final int PARTS_WHEN_BEHIND = 5;

  /** For the records between two ticks. */
  private static final long RECORDS_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Progress progress;
  private final Progress.TaskKind side;
  private long deadline;
  private long tickStart;
  private long restEnd;
  private int tasks = 1;

  public TimeBudget(Progress progress, Progress.TaskKind side) {
    this.progress = progress;
    this.side = side;
    restEnd = progress.nanoTime();
    deadline = restEnd + RECORDS_NANOS;
  }

  /** While the task rests, the tick has no time at all. */
  public void beginTick() {
    tickStart = progress.nanoTime();
    tasks = progress.tasksOfThisThread(side);
    deadline = tickStart + (isResting() ? -1 : Math.max(LEAST_TICK_NANOS, TICK_NANOS / tasks));
  }

  public void endTick() {
    long now = progress.nanoTime();
    if (!isResting()) {
      long parts = progress.isBehind() ? PARTS_WHEN_BEHIND : PARTS;
      restEnd = now + Math.min(RECORDS_NANOS, (now - tickStart) * (parts * tasks - 1));
    }
    deadline = now + RECORDS_NANOS;
  }

  private boolean isResting() {
    return tickStart - restEnd < 0;
  }

  /** For work that was begun in time, and is better finished. */
  public boolean isOverdrawn() {
    return progress.nanoTime() - deadline > RECORDS_NANOS;
  }

  public boolean isSpent() {
    return progress.nanoTime() - deadline > 0;
  }
}
