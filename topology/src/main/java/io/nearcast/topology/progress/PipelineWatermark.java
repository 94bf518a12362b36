package io.nearcast.topology.progress;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.ToLongFunction;
import org.apache.kafka.common.TopicPartition;

/**
 * Finds a time before which all input has passed through a pipeline of topics. A pass waits until
 * the first stage is processed up to its end offsets, then notes those of the next, and so on.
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
   * Advances the pass, and returns its start time once it is complete. The next call starts anew.
   *
   * @param now a time before the end offsets were read
   * @param ends the end offsets, read after the processed offsets that {@code done} gives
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

  /** The topics of the current stage that still have records to process. */
  List<String> topicsLeft(ToLongFunction<TopicPartition> done) {
    return targets.entrySet().stream()
        .filter(target -> target.getValue() > done.applyAsLong(target.getKey()))
        .map(target -> target.getKey().topic())
        .distinct()
        .sorted()
        .toList();
  }
}
