package io.nearcast.topology.progress;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.Properties;
import java.util.stream.LongStream;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.Test;

class CommitPaceTest {
  private static long commitsInAMinute(Map<String, Object> config, long backlogMillis) {
    CommitPace pace = new CommitPace(config);
    return LongStream.rangeClosed(1, 3000)
        .filter(tick -> pace.isDue(20 * tick, backlogMillis))
        .count();
  }

  @Test
  void commitsGrowRarerWithTheBacklogButNeverStop() {
    Properties config = new Properties();
    CommitPace.enableIn(config);
    Map<String, Object> enabled = Utils.propsToMap(config);
    assertThat(
            LongStream.of(0, 900, 1000, 2000, 9_000_000)
                .map(backlog -> commitsInAMinute(enabled, backlog)))
        .containsExactly(500L, 500L, 250L, 125L, 125L);
  }

  @Test
  void aLibrarysUserKeepsTheIntervalOfItsOwnApplication() {
    assertThat(commitsInAMinute(Map.of(), 0)).isZero();
  }
}
