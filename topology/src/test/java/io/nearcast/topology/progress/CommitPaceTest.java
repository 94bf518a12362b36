package io.nearcast.topology.progress;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.Properties;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.Test;

class CommitPaceTest {
  private static long commitsInAMinute(Map<String, Object> config, long backlogMillis) {
    CommitPace pace = new CommitPace(config);
    return LongStream.rangeClosed(1, 3000)
        .filter(tick -> pace.isDue(20 * tick, backlogMillis, 0))
        .count();
  }

  @Test
  void commitsGrowRarerWithTheBacklogButNeverStop() {
    Properties config = new Properties();
    CommitPace.enableIn(config);
    Map<String, Object> enabled = Utils.propsToMap(config);
    assertThat(
            LongStream.of(0, 640, 1440, 9_000_000)
                .map(backlog -> commitsInAMinute(enabled, backlog)))
        .containsExactly(600L, 600L, 300L, 120L);
  }

  @Test
  void aLibrarysUserKeepsTheIntervalOfItsOwnApplication() {
    assertThat(commitsInAMinute(Map.of(), 0)).isZero();
  }

  @Test
  void aSlowCommitIsNotFollowedByAnotherAtOnce() {
    Properties config = new Properties();
    CommitPace.enableIn(config);
    CommitPace pace = new CommitPace(Utils.propsToMap(config));
    assertThat(Stream.of(1000, 1500, 1560, 1580).map(now -> pace.isDue(now, 0, 0)))
        .containsExactly(true, false, false, true);
    assertThat(
            Stream.of(1600, 1820, 1840).map(now -> pace.isDue(now, 0, /* allowanceMillis= */ 240)))
        .containsExactly(false, false, true);
  }
}
