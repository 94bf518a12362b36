package io.nearcast.topology.progress;

import java.util.concurrent.TimeUnit;

/**
 * Limits how long a task works before it lets Streams commit. A transaction that is open for 10 s
 * is aborted and its records are retried, so all long work must be able to pause.
 *
 * <p>The longer ticks take, the fewer records Streams processes between them, so a task rests after
 * a tick (its periodic work). Meanwhile records are read, and changes to the same place merge.
 */
public final class TimeBudget {
  /** The time that a thread's tasks of one kind share for one tick each. */
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(80);

  private static final long MIN_TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  /** The most of the thread's time that ticks take, without and with answers that are due. */
  private static final double USUAL_SHARE = 0.5;

  private static final double SHARE_FOR_DUE_ANSWERS = 0.75;

  /** The share is at most this over the backlog, so it settles where the input keeps pace. */
  private static final double SHARE_TIMES_BACKLOG_MILLIS = 400;

  private static final double LEAST_SHARE = 0.1;

  /** The time for processing the records between two ticks. */
  private static final long RECORDS_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Progress progress;
  private final Progress.TaskKind kind;
  private long deadline;
  private long tickStart;
  private long restEnd;
  private int tasks = 1;

  public TimeBudget(Progress progress, Progress.TaskKind kind) {
    this.progress = progress;
    this.kind = kind;
    restEnd = progress.nanoTime();
    deadline = restEnd + RECORDS_NANOS;
  }

  /** Starts a tick. While the task is resting, the tick's budget is spent from the start. */
  public void beginTick() {
    tickStart = progress.nanoTime();
    tasks = progress.tasksOfThisThread(kind);
    deadline = tickStart + (isResting() ? -1 : Math.max(MIN_TICK_NANOS, TICK_NANOS / tasks));
  }

  /** The argument says whether answers are left over, not counting those of throttled users. */
  public void endTick(boolean answersDue) {
    long now = progress.nanoTime();
    if (!isResting()) {
      double share =
          Math.min(
              answersDue ? SHARE_FOR_DUE_ANSWERS : USUAL_SHARE,
              Math.max(LEAST_SHARE, SHARE_TIMES_BACKLOG_MILLIS / progress.readableBacklogMillis()));
      restEnd = now + Math.min(RECORDS_NANOS, (long) ((now - tickStart) * (tasks / share - 1)));
    }
    deadline = now + RECORDS_NANOS;
  }

  private boolean isResting() {
    return tickStart - restEnd < 0;
  }

  /** Whether even work that began in time, and is better finished, must now stop. */
  public boolean isOverdrawn() {
    return progress.nanoTime() - deadline > RECORDS_NANOS;
  }

  public boolean isSpent() {
    return progress.nanoTime() - deadline > 0;
  }
}
