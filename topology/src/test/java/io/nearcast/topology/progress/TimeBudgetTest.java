package io.nearcast.topology.progress;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.topology.input.PollCounter;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimeBudgetTest {
  private static final long MILLI = 1_000_000;

  private final Progress progress = new Progress();
  private long nanos;
  private boolean answersDue;
  private Duration every = Duration.ZERO;
  private long stalenessMillis;
  private long longestRoundMillis;

  /** The thread's reading between two rounds of ticks. */
  private Runnable read = () -> {};

  /**
   * Four tasks that always have work, on one thread: the share of its time that their ticks take.
   */
  private double run() {
    progress.startMonitoring(() -> nanos);
    IntStream.range(0, 4).forEach(task -> progress.opened(Progress.TaskKind.USERS, task));
    List<TimeBudget> budgets =
        Stream.generate(() -> new TimeBudget(progress, Progress.TaskKind.USERS)).limit(4).toList();
    long worked = 0;
    while (nanos < 60_000 * MILLI) {
      long start = nanos;
      for (TimeBudget budget : budgets) {
        for (budget.beginTick(); !budget.isSpent(); nanos += MILLI) {
          worked += MILLI;
        }
        budget.endTick(answersDue, every, stalenessMillis);
      }
      longestRoundMillis = Math.max(longestRoundMillis, (nanos - start) / MILLI);
      nanos += MILLI;
      read.run();
    }
    return worked / (double) nanos;
  }

  @Test
  void ticksLeaveHalfOfTheThreadToRecords() {
    assertThat(shareOfTicks()).isBetween(0.45, 0.51);
  }

  @Test
  void theyLeaveMoreWhileRecordsPileUp() {
    answersDue = true;
    progress.setBacklog(2000, 0);
    assertThat(shareOfTicks()).isBetween(0.15, 0.21);
  }

  @Test
  void theyKeepATenthUnderAnyBacklog() {
    progress.setBacklog(1_000_000, 0);
    assertThat(shareOfTicks()).isBetween(0.08, 0.11);
  }

  @Test
  void theyTakeMoreWhileAnswersAreDueAndTheInputKeepsPace() {
    answersDue = true;
    progress.setBacklog(300, 0);
    assertThat(shareOfTicks()).isBetween(0.7, 0.77);
  }

  @Test
  void answersWithAnEveryGetLongerTicksAndLaterCommitsUntilTheOverloadIsOver() {
    answersDue = true;
    every = Duration.ofSeconds(1);
    progress.setBacklog(300, 0);
    assertThat(shareOfTicks()).isBetween(0.85, 0.92);
    assertThat(progress.allowance.millis(nanos)).isEqualTo(240);
    assertThat(progress.allowance.millis(nanos + 2000 * MILLI)).isZero();
  }

  @Test
  void aLongEveryGetsNoMoreAndABacklogStillComesFirst() {
    answersDue = true;
    every = Duration.ofDays(1);
    progress.setBacklog(2000, 0);
    assertThat(shareOfTicks()).isBetween(0.15, 0.21);
    assertThat(progress.allowance.millis(nanos)).isEqualTo(240);
  }

  @ParameterizedTest
  @CsvSource({"0, 50", "800, 50", "3200, 200", "3600000, 400"})
  void ticksGrowWithTheStalenessUpToALimit(long staleness, long expectedMillis) {
    answersDue = true;
    stalenessMillis = staleness;
    assertThat(shareOfTicks()).isBetween(0.7, 0.77);
    assertThat(longestRoundMillis).isBetween(expectedMillis, expectedMillis + 4);
  }

  @ParameterizedTest
  @CsvSource({"1000, 0.4", "2000, 0.2", "1000000, 0.1"})
  void overdueAnswersTakeNoMoreFromABacklog(long backlog, double share) {
    answersDue = true;
    stalenessMillis = 60_000;
    progress.setBacklog(backlog, 0);
    assertThat(shareOfTicks()).isBetween(share - 0.02, share + 0.02);
  }

  /** Each test thread has a counter of its own, which other tests may have used. */
  private double shareOfTicks() {
    return CompletableFuture.supplyAsync(this::run, task -> new Thread(task).start()).join();
  }

  @Test
  void dueAnswersWaitUntilTheInputOfTheLastTickIsRead() {
    answersDue = true;
    long[] millis = {0};
    read =
        () -> {
          PollCounter.ofThisThread().countBatch();
          if (millis[0]++ % 50 == 0) {
            PollCounter.ofThisThread().countPoll();
          }
        };
    // Three polls take 150 ms, and a round of ticks 52.
    assertThat(shareOfTicks()).isBetween(0.24, 0.28);
  }

  @Test
  void theyDoNotWaitForInputThatHasStopped() {
    answersDue = true;
    read =
        () -> {
          if (nanos < 1000 * MILLI) {
            PollCounter.ofThisThread().countPoll();
          }
        };
    assertThat(shareOfTicks()).isBetween(0.7, 0.77);
  }
}
