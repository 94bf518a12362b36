package io.nearcast.topology;

import io.nearcast.engine.EngineSettings;
import io.nearcast.formats.ValidationRules;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.topology.config.TopologyConfig;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Immutable settings for a {@link NearcastTopology}. Start from {@link #defaults}. */
public final class TopologySettings {
  final TopologyConfig config;

  private TopologySettings(TopologyConfig config) {
    this.config = config;
  }

  /** The defaults of {@code nearcast serve}. */
  public static TopologySettings defaults() {
    return new TopologySettings(TopologyConfig.defaults());
  }

  public TopologySettings withTopics(TopicNames topics) {
    return new TopologySettings(config.withTopics(topics));
  }

  /** Sets the partition count of the topics that are yet to be created. */
  public TopologySettings withPartitions(int partitions) {
    return new TopologySettings(config.withPartitions(partitions));
  }

  public TopologySettings withMetric(Metric metric) {
    return withRules(metric, config.rules().allowNullIsland(), config.rules().maxClockSkew());
  }

  /** Sets whether exactly (0, 0) is a valid location under the geo metric. */
  public TopologySettings withNullIsland(boolean allowed) {
    return withRules(config.rules().metric(), allowed, config.rules().maxClockSkew());
  }

  /** Sets how far in the future a record's own time or its Kafka timestamp may be. */
  public TopologySettings withMaxClockSkew(Duration skew) {
    return withRules(config.rules().metric(), config.rules().allowNullIsland(), skew);
  }

  private TopologySettings withRules(Metric metric, boolean allowNullIsland, Duration skew) {
    return new TopologySettings(
        config.withRules(new ValidationRules(metric, allowNullIsland, skew)));
  }

  public TopologySettings withIndex(IndexKind index) {
    return new TopologySettings(config.withIndex(index));
  }

  /** Sets the engine's settings. The tasks of a process divide the region cache among them. */
  public TopologySettings withEngine(EngineSettings engine) {
    return new TopologySettings(config.withEngine(engine));
  }

  /** Sets how long after its latest record's timestamp a place expires; null for never. */
  public TopologySettings withPlaceTtl(@Nullable Duration ttl) {
    return new TopologySettings(config.withPlaceTtl(ttl));
  }

  public TopicNames topics() {
    return config.topics();
  }
}
