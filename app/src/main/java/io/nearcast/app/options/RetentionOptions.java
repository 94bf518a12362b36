package io.nearcast.app.options;

import io.nearcast.app.kafka.Retention;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.AnswersTopic;
import io.nearcast.topology.config.TopologyConfig;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The command-line options for the compacted answers topic, and for how long topics keep data. */
final class RetentionOptions {
  private static final Duration MIN_RETENTION = Duration.ofSeconds(4);

  @Option(
      names = "--answers",
      order = 80,
      description = "Also keep each query's whole answer in a compacted topic.")
  private boolean answers;

  @Option(
      names = "--answers-every",
      paramLabel = "D",
      order = 81,
      description = "With --answers, write an answer at most once in this time. Default: 1s.")
  private @Nullable Duration every;

  @Option(
      names = "--answers-topic",
      paramLabel = "NAME",
      order = 306,
      description = "Default: the prefix, then answers.")
  private @Nullable String topic;

  @Option(
      names = "--retention",
      paramLabel = "D",
      order = 82,
      description =
          "The longest that Nearcast's topics keep what was replaced or removed. Default: as the broker says.")
  private @Nullable Duration retention;

  TopologyConfig apply(TopologyConfig settings, String prefix) {
    if (!answers && (every != null || topic != null)) {
      throw new IllegalArgumentException("--answers-every and --answers-topic need --answers");
    }
    if (retention != null
        && (retention.compareTo(MIN_RETENTION) < 0 || retention.toDays() > 36_500)) {
      throw new IllegalArgumentException("--retention must be between 4s and 100 years");
    }
    // A journal keeps replaced data until its next checkpoint, which gets a quarter of the limit.
    TopologyConfig bounded =
        retention == null ? settings : settings.withCheckpointsEvery(retention.dividedBy(4));
    return answers
        ? bounded.withAnswers(
            new AnswersTopic(
                Objects.toString(topic, prefix + "answers"),
                Objects.requireNonNullElse(every, Duration.ofSeconds(1))))
        : bounded;
  }

  /** An input topic without its default name is assumed to be another system's, and not altered. */
  Retention.@Nullable Settings retention(
      TopologyConfig settings, String prefix, String applicationId) {
    if (retention == null) {
      return null;
    }
    TopicNames defaults = TopicNames.withPrefix(prefix);
    Set<String> foreign =
        new HashSet<>(List.of(settings.topics().positions(), settings.topics().queries()));
    settings.inputs().placeTopics().forEach(source -> foreign.add(source.topic()));
    foreign.removeAll(List.of(defaults.positions(), defaults.places(), defaults.queries()));
    return new Retention.Settings(
        retention, settings.deploymentTopics().all(applicationId), foreign);
  }
}
