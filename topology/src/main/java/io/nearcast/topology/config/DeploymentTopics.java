package io.nearcast.topology.config;

import io.nearcast.topology.TopicNames;
import java.util.List;
import java.util.stream.Stream;

/** Lists a deployment's topics by their role. */
public record DeploymentTopics(TopologyConfig config) {
  public static final String USER_STORE = "nearcast-state";

  public static String changelog(String applicationId, String store) {
    return applicationId + "-" + store + "-changelog";
  }

  public List<String> changelogs(String applicationId) {
    return List.of(
        changelog(applicationId, USER_STORE),
        changelog(applicationId, config.distribution().storeName()));
  }

  public String global() {
    return config.distribution().globalTopic(config.topics());
  }

  /** The topics that producers outside Nearcast write. */
  public List<String> inputs() {
    return Stream.concat(
            Stream.of(config.topics().positions(), config.topics().queries()),
            config.inputs().placeTopics().stream().map(PlaceSource::topic))
        .toList();
  }

  /** The inputs, and the internal topics that carry records from one task to another. */
  public List<String> readByTasks() {
    TopicNames names = config.topics();
    return Stream.of(
            inputs(),
            List.of(names.routed(), names.reports()),
            config.distribution().transferTopics(names))
        .flatMap(List::stream)
        .toList();
  }

  /** The topics that the users' own consumers read. */
  public List<String> outputs() {
    return Stream.concat(
            Stream.of(config.topics().results(), config.topics().rejects()), answers().stream())
        .toList();
  }

  public List<String> all(String applicationId) {
    TopicNames names = config.topics();
    return Stream.of(
            readByTasks(),
            List.of(names.results(), names.rejects(), names.views(), global()),
            changelogs(applicationId),
            answers())
        .flatMap(List::stream)
        .toList();
  }

  /** Whether a topic must be compacted. Changelogs are not covered. */
  public boolean isCompacted(String topic) {
    return List.of(config.topics().places(), config.topics().queries(), global()).contains(topic)
        || answers().contains(topic);
  }

  private List<String> answers() {
    return config.answers().map(AnswersTopic::name).stream().toList();
  }
}
