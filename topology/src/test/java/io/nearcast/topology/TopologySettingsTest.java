package io.nearcast.topology;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.formats.ValidationRules;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.topology.config.TopologyConfig;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class TopologySettingsTest {
  @Test
  void eachSettingReachesTheTopologyAndLeavesTheOthers() {
    TopicNames names = TopicNames.withPrefix("x.");
    TopologySettings settings =
        TopologySettings.defaults()
            .withNullIsland(true)
            .withMaxClockSkew(Duration.ofSeconds(7))
            .withMetric(Metric.MANHATTAN)
            .withTopics(names)
            .withPartitions(9)
            .withIndex(IndexKind.MQRTREE)
            .withPlaceTtl(Duration.ofSeconds(3));
    TopologyConfig config = settings.config;
    assertThat(config.rules())
        .isEqualTo(new ValidationRules(Metric.MANHATTAN, true, Duration.ofSeconds(7)));
    assertThat(List.of(settings.topics(), config.partitions(), config.index(), config.placeTtl()))
        .isEqualTo(List.of(names, 9, IndexKind.MQRTREE, Duration.ofSeconds(3)));
    assertThat(TopologySettings.defaults().config.partitions()).isEqualTo(4);
  }
}
