package io.nearcast.topology.progress;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.ToLongFunction;
import org.apache.kafka.common.TopicPartition;

/**
 * Follows all that was written before some moment through a row of topics. It waits for the first
 * stage to be processed up to its ends, then takes the next stage's ends, and so on.
 */
final class PipelineWatermark {
  private final List<List<String>> stages;
  private Map<TopicPartition, Long> targets = Map.of();
  private int stage = -1;
  private long since;

  PipelineWatermark(List<List<String>> stages) {
    this.stages = stages;
  }

  /**
   * Goes as far as it can, and gives the moment if the lap is complete. The next call starts anew.
   *
   * @param now before the ends were read
   * @param ends read after the progress that {@code done} gives
   */
  OptionalLong advance(
      long now, Map<TopicPartition, Long> ends, ToLongFunction<TopicPartition> done) {
    since = stage < 0 ? now : since;
    while (remaining(done) == 0) {
      if (++stage == stages.size()) {
        stage = -1;
        targets = Map.of();
        return OptionalLong.of(since);
      }
      targets = new HashMap<>(ends);
      targets.keySet().removeIf(partition -> !stages.get(stage).contains(partition.topic()));
    }
    return OptionalLong.empty();
  }

  long remaining(ToLongFunction<TopicPartition> done) {
    return targets.entrySet().stream()
        .mapToLong(target -> Math.max(0, target.getValue() - done.applyAsLong(target.getKey())))
        .sum();
  }

  /** Those of the present stage that have records left. */
  List<String> topicsLeft(ToLongFunction<TopicPartition> done) {
    return targets.entrySet().stream()
        .filter(target -> target.getValue() > done.applyAsLong(target.getKey()))
        .map(target -> target.getKey().topic())
        .distinct()
        .sorted()
        .toList();
  }
}
