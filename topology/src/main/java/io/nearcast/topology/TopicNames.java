package io.nearcast.topology;

import io.nearcast.index.Internal;
import java.util.List;
import java.util.Set;

/**
 * The topics of one deployment.
 *
 * @param internalPrefix starts the names of the topics that only Nearcast reads
 */
public record TopicNames(
    String positions,
    String places,
    String queries,
    String results,
    String rejects,
    String internalPrefix) {
  public static final String DEFAULT_PREFIX = "nearcast.";

  public TopicNames {
    List<String> names =
        List.of(
            positions,
            places,
            queries,
            results,
            rejects,
            internalPrefix + "routed",
            internalPrefix + "views");
    for (String name : names) {
      if (!name.matches("[A-Za-z0-9._-]{1,249}")) {
        throw new IllegalArgumentException(
            "a topic's name may have up to 249 letters, digits, '.', '_' and '-', but one is \""
                + name
                + "\"");
      }
    }
    if (Set.copyOf(names).size() != names.size()) {
      throw new IllegalArgumentException(
          "each topic needs a name of its own, but they are " + names);
    }
  }

  /** Names the topics as the prefix followed by {@code positions}, {@code places} and so on. */
  public static TopicNames withPrefix(String prefix) {
    return new TopicNames(
        prefix + "positions",
        prefix + "places",
        prefix + "queries",
        prefix + "results",
        prefix + "rejects",
        prefix + "internal.");
  }

  /** Carries a user's records to its task, if they arrived on another partition. */
  @Internal
  public String routed() {
    return internalPrefix + "routed";
  }

  /** Carries a place's changes to its place task, if they arrived on another partition. */
  @Internal
  public String reports() {
    return internalPrefix + "reports";
  }

  /** Holds the latest accepted record of each place, unless places are sharded. */
  @Internal
  public String accepted() {
    return internalPrefix + "accepted";
  }

  /** Carries the replies to HTTP reads to every instance. */
  @Internal
  public String views() {
    return internalPrefix + "views";
  }

  /** Carries changes and page requests to the sites, if places are sharded. */
  @Internal
  public String sites() {
    return internalPrefix + "sites";
  }

  /** Holds each page's bounding box, place count and version, if places are sharded. */
  @Internal
  public String directory() {
    return internalPrefix + "directory";
  }
}
