package io.nearcast.topology.config;

import io.nearcast.topology.TopicNames;
import java.util.List;

/** How the places are spread over the instances, and which topics and store each mode uses. */
public sealed interface PlaceDistribution {
  String globalTopic(TopicNames names);

  /** How many partitions the global topic needs, if place ids are hashed to {@code partitions}. */
  int globalPartitions(int partitions);

  /** The topics that carry accepted places from one task to another. */
  List<String> transferTopics(TopicNames names);

  /** The name of the place tasks' state store, which is part of its changelog's name. */
  String storeName();

  /** Every instance holds all places. */
  record Replicated() implements PlaceDistribution {
    public static final String STORE = "nearcast-registry";

    @Override
    public String globalTopic(TopicNames names) {
      return names.accepted();
    }

    @Override
    public int globalPartitions(int partitions) {
      return partitions;
    }

    @Override
    public List<String> transferTopics(TopicNames names) {
      return List.of();
    }

    @Override
    public String storeName() {
      return STORE;
    }
  }

  /** Each instance holds its share on disk, and caches pages. This needs exactly_once_v2. */
  record Sharded(long pageCacheBytes) implements PlaceDistribution {
    public static final String STORE = "nearcast-pages";

    @Override
    public String globalTopic(TopicNames names) {
      return names.directory();
    }

    @Override
    public int globalPartitions(int partitions) {
      return 1;
    }

    @Override
    public List<String> transferTopics(TopicNames names) {
      return List.of(names.sites());
    }

    @Override
    public String storeName() {
      return STORE;
    }
  }
}
