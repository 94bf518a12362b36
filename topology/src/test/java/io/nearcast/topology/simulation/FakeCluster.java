package io.nearcast.topology.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.DeploymentTopics;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.Nodes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;

/**
 * Two instances on a {@link FakeKafka}, which do their work in a seeded order and may be killed.
 */
final class FakeCluster {
  final List<FakeInstance> instances = new ArrayList<>();

  /** Whether the clock jumps now and then, so that tasks run out of time. */
  boolean slow;

  private final FakeKafka kafka;
  private final TopologyConfig settings;
  private final TopicNames names;
  private final Random random;
  private final Map<TopicPartition, FakeTask> standbys = new HashMap<>();
  private long nanos;

  /** Creates the topics. */
  FakeCluster(FakeKafka kafka, TopologyConfig settings, Random random) {
    this.kafka = kafka;
    this.settings = settings;
    this.random = random;
    names = settings.topics();
    Stream.of(names.results(), names.rejects(), names.views(), names.directory())
        .forEach(topic -> kafka.grow(topic, 1));
    Stream.of(names.positions(), names.places(), names.queries(), names.routed(), Producers.FEED)
        .forEach(topic -> kafka.grow(topic, 2 + random.nextInt(2)));
    Stream.of(names.reports(), names.accepted(), names.sites())
        .forEach(topic -> kafka.grow(topic, kafka.partitions(names.routed())));
    Stream.of(
            DeploymentTopics.USER_STORE,
            PlaceDistribution.Replicated.STORE,
            PlaceDistribution.Sharded.STORE)
        .forEach(store -> kafka.grow(FakeTask.changelog(store), 20));
  }

  void killOne() {
    instances.remove(random.nextInt(instances.size()));
  }

  void killAll() {
    instances.clear();
    standbys.clear();
  }

  void compactInternalTopics(boolean dropTombstones) {
    Stream.of(
            names.accepted(),
            names.directory(),
            FakeTask.changelog(DeploymentTopics.USER_STORE),
            FakeTask.changelog(PlaceDistribution.Replicated.STORE),
            FakeTask.changelog(PlaceDistribution.Sharded.STORE))
        .forEach(topic -> kafka.compact(topic, record -> true, record -> dropTombstones));
  }

  /**
   * Brings the instances to two, and shares out the tasks anew. What they had not committed is
   * lost, and the stores of some that had go on as standbys.
   */
  void start() {
    for (FakeInstance instance : instances) {
      for (FakeTask task : instance.tasks) {
        if (random.nextInt(3) == 0) {
          task.commit();
          standbys.put(task.name(), task);
        }
        task.close();
      }
    }
    instances.forEach(instance -> instance.tasks.clear());
    while (instances.size() < 2) {
      instances.add(
          new FakeInstance(
              kafka,
              settings.withPartitions(kafka.partitions(names.routed())),
              () -> nanos += slow && random.nextInt(8) == 0 ? 600_000_000 : 0));
    }
    for (String owner : List.of(Nodes.USERS, Nodes.PLACES)) {
      int tasks =
          instances.get(0).wiring.topicsOf(owner).stream()
              .mapToInt(kafka::partitions)
              .max()
              .orElseThrow();
      for (int partition = 0; partition < tasks; partition++) {
        FakeInstance instance = instances.get(random.nextInt(2));
        String store = instance.wiring.storesOfProcessor.get(owner).get(0).name();
        FakeTask standby =
            random.nextBoolean()
                ? null
                : standbys.remove(new TopicPartition(FakeTask.changelog(store), partition));
        instance.tasks.add(new FakeTask(kafka, instance.wiring, owner, partition, standby));
      }
    }
  }

  void work() {
    FakeInstance instance = instances.get(random.nextInt(instances.size()));
    int action = random.nextInt(10);
    if (action == 0) {
      instance.watch();
    } else if (action < 3 || instance.tasks.isEmpty()) {
      instance.readGlobal(random.nextInt(8));
    } else {
      FakeTask task = instance.tasks.get(random.nextInt(instance.tasks.size()));
      task.process(random, 1 + random.nextInt(6));
      if (random.nextBoolean()) {
        task.tick();
      }
      if (random.nextBoolean()) {
        task.commit();
      }
    }
  }

  void settle() {
    slow = false;
    kafka.now++;
    for (int quiet = 0, rounds = 0; quiet < 5; rounds++) {
      assertThat(rounds).as("rounds until it settles").isLessThan(2000);
      nanos += 2_000_000_000L; // No task rests for longer.
      boolean busy = false;
      for (FakeInstance instance : instances) {
        instance.watch();
        busy |= instance.readGlobal(1000);
        for (FakeTask task : instance.tasks) {
          busy |= task.process(random, 1000);
          task.tick();
          busy |= task.commit();
        }
      }
      quiet = busy ? 0 : quiet + 1;
    }
  }
}
