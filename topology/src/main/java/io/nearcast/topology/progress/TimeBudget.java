package io.nearcast.topology.progress;

import io.nearcast.topology.input.PollCounter;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Limits how long a task works before it lets Streams commit. A transaction that is open for 10 s
 * is aborted and its records are retried, so all long work must be able to pause.
 *
 * <p>The longer ticks take, the fewer records Streams processes between them, so a task rests after
 * a tick (its periodic work). Meanwhile records are read, and changes to the same place merge. A
 * task that has answers left over also rests until the thread has read what arrived meanwhile, so
 * that no backlog builds up while the thread can keep pace with its input.
 *
 * <p>Ticks grow longer while answers are overdue. Each tick must first read the changes to places
 * since the last, and a short tick may have no time left after that.
 */
public final class TimeBudget {
  /** The time that a thread's tasks of one kind share for one tick each. */
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  private static final long MIN_TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  private static final long MAX_TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

  /** A longer tick delays other results, so it is only this fraction of the staleness. */
  private static final long STALENESS_PER_TICK = 16;

  /** The most of the thread's time that ticks take, without and with answers that are due. */
  private static final double USUAL_SHARE = 0.5;

  private static final double SHARE_FOR_DUE_ANSWERS = 0.75;

  private static final double SHARE_FOR_LONG_TICKS = 0.9;

  /** The share is at most this over the backlog, so it settles where the input keeps pace. */
  private static final double SHARE_TIMES_BACKLOG_MILLIS = 400;

  private static final double LEAST_SHARE = 0.1;

  /** The time for processing the records between two ticks. */
  private static final long RECORDS_NANOS = TimeUnit.SECONDS.toNanos(1);

  /**
   * The first poll after a tick brings what was fetched before that tick, and the second what
   * arrived during it. The third shows that both are processed.
   */
  private static final int POLLS_TO_CATCH_UP = 3;

  /** After this many ticks in a row without input, the thread must have polled in vain. */
  private static final int TICKS_UNTIL_IDLE = 2;

  private final Progress progress;
  private final Progress.TaskKind kind;
  private long deadline;
  private long tickStart;
  private long restEnd;
  private long longestRestEnd;
  private boolean resting;
  private long pollsWhenCaughtUp;
  private long lastActivity;
  private int idleTicks;
  private int tasks = 1;
  private long stalenessNanos;

  public TimeBudget(Progress progress, Progress.TaskKind kind) {
    this.progress = progress;
    this.kind = kind;
    restEnd = longestRestEnd = progress.nanoTime();
    deadline = restEnd + RECORDS_NANOS;
  }

  /** Starts a tick. While the task is resting, the tick's budget is spent from the start. */
  public void beginTick() {
    tickStart = progress.nanoTime();
    tasks = progress.tasksOfThisThread(kind);
    boolean reading = isReading(PollCounter.ofThisThread());
    resting = tickStart - restEnd < 0 || (reading && tickStart - longestRestEnd < 0);
    deadline = tickStart + (resting ? -1 : Math.max(MIN_TICK_NANOS, sharedNanos() / tasks));
  }

  private long sharedNanos() {
    return Math.max(Math.max(TICK_NANOS, allowedNanos()), overdueNanos());
  }

  private long allowedNanos() {
    return TimeUnit.MILLISECONDS.toNanos(progress.allowance.millis(tickStart)) / 2;
  }

  /** A rest has a limit, so only a short tick can keep to a small share of the thread. */
  private long overdueNanos() {
    long limit = Math.min(MAX_TICK_NANOS, (long) (RECORDS_NANOS * shareUnderBacklog()));
    return Math.min(limit, stalenessNanos / STALENESS_PER_TICK);
  }

  private double shareUnderBacklog() {
    return Math.max(LEAST_SHARE, SHARE_TIMES_BACKLOG_MILLIS / progress.readableBacklogMillis());
  }

  /**
   * Ends a tick.
   *
   * @param answersDue whether answers are left over, not counting those of throttled users
   * @param every that of the first such answer's query, or zero
   * @param stalenessMillis how long the oldest unanswered change has waited in the task
   */
  public void endTick(boolean answersDue, Duration every, long stalenessMillis) {
    stalenessNanos = TimeUnit.MILLISECONDS.toNanos(stalenessMillis);
    long now = progress.nanoTime();
    if (!resting) {
      if (answersDue) {
        progress.allowance.answersLeft(every.toMillis(), now);
      }
      double share =
          Math.min(
              allowedNanos() > TICK_NANOS
                  ? SHARE_FOR_LONG_TICKS
                  : answersDue ? SHARE_FOR_DUE_ANSWERS : USUAL_SHARE,
              shareUnderBacklog());
      restEnd = now + restNanos(now, share);
      longestRestEnd = answersDue ? now + restNanos(now, LEAST_SHARE) : restEnd;
      pollsWhenCaughtUp = PollCounter.ofThisThread().polls() + POLLS_TO_CATCH_UP;
    }
    deadline = now + RECORDS_NANOS;
  }

  private long restNanos(long now, double share) {
    return Math.min(RECORDS_NANOS, (long) ((now - tickStart) * (tasks / share - 1)));
  }

  /** Whether the thread is still reading the records that arrived during the last tick. */
  private boolean isReading(PollCounter input) {
    idleTicks = input.activity() == lastActivity ? Math.min(idleTicks + 1, TICKS_UNTIL_IDLE) : 0;
    lastActivity = input.activity();
    return input.polls() > 0 && input.polls() < pollsWhenCaughtUp && idleTicks < TICKS_UNTIL_IDLE;
  }

  /** Whether even work that began in time, and is better finished, must now stop. */
  public boolean isOverdrawn() {
    return progress.nanoTime() - deadline > RECORDS_NANOS;
  }

  public boolean isSpent() {
    return progress.nanoTime() - deadline > 0;
  }
}
