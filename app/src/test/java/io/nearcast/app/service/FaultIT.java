package io.nearcast.app.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.app.broker.Ports;
import io.nearcast.app.harness.BrokerProcess;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.app.harness.World;
import io.nearcast.testkit.RoadMap;
import io.nearcast.testkit.Seeds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Real processes under the load of a {@link World}, on topics that are compacted. {@code
 * -Dfaults=N} makes a longer run, in a seeded random order.
 */
class FaultIT {
  private static final int FAULTS = Integer.getInteger("faults", 0);

  private enum Fault {
    KILL_PROCESSOR,
    JOIN,
    LEAVE,
    KILL_AND_WIPE,
    KILL_BROKER,
    /** Every processor is killed, and the input piles up. */
    OUTAGE,
    /** An outage in which a topic gains a partition. */
    ADD_PARTITION
  }

  @TempDir Path folder;

  private final Random random = Seeds.fresh(FaultIT.class);
  private final int port = Ports.anyFree();
  private final List<Run> processors = new ArrayList<>();
  private List<Object> options;
  private RoadMap roads;
  private Run broker;
  private final Map<String, Integer> partitions = new HashMap<>();
  private int wipes;

  @AfterEach
  void killAll() {
    processors.forEach(Run::close);
    broker.close();
  }

  @Test
  void noResultIsLostDoubledOrWrong() throws IOException {
    roads = World.roads();
    survive(
        1,
        List.of(
            "--standby-replicas",
            1,
            "--network",
            Files.writeString(folder.resolve("map.osm"), roads.toOsm()),
            "--network-cache",
            folder.resolve("cache")),
        List.of(
            Fault.KILL_PROCESSOR, Fault.JOIN, Fault.LEAVE, Fault.KILL_BROKER, Fault.ADD_PARTITION));
  }

  @Test
  @EnabledIfSystemProperty(
      named = "allCases",
      matches = "true",
      disabledReason = "it runs with -DallCases")
  void norWithShardedPlacesOnThreeInstances() throws IOException {
    survive(
        3,
        List.of("--sharded"),
        List.of(
            Fault.KILL_AND_WIPE, Fault.KILL_BROKER, Fault.JOIN, Fault.LEAVE, Fault.ADD_PARTITION));
  }

  private void survive(int instances, List<Object> options, List<Fault> shortRun)
      throws IOException {
    this.options = options;
    broker = startBroker().awaitReady();
    for (int i = 0; i < instances; i++) {
      processors.add(startProcessor(i));
    }
    processors.forEach(Run::awaitReady);
    List<Fault> faults =
        FAULTS == 0
            ? shortRun
            : random
                .ints(FAULTS, 0, Fault.values().length)
                .mapToObj(i -> Fault.values()[i])
                .toList();
    Map<Fault, Integer> counts = new EnumMap<>(Fault.class);
    try (Client client = new Client("127.0.0.1:" + port, "nearcast.")) {
      World world = new World(client, roads).withFleet();
      world.converges();
      for (Fault wanted : faults) {
        Fault fault =
            wanted == Fault.JOIN && processors.size() > instances
                ? Fault.LEAVE
                : wanted == Fault.LEAVE && processors.size() == instances ? Fault.JOIN : wanted;
        counts.merge(fault, 1, Integer::sum);
        System.out.println(options + " is struck by " + fault);
        world.runFor(Duration.ofMillis(300 + random.nextInt(700)));
        strike(fault, world);
        world.runUntil(
            () ->
                Stream.concat(Stream.of(broker), processors.stream())
                    .allMatch(run -> run.err().contains("Ready: ") || !run.isAlive()));
        broker.awaitReady();
        processors.forEach(Run::awaitReady);
        world.runFor(Duration.ofMillis(500));
        if (random.nextBoolean()) {
          world.converges();
        }
      }
      world.converges();
      client.eventually(
          () -> assertThat(client.readAll("rejects")).hasSize((int) world.badRecords));
      System.out.println(
          "Survived " + counts + " with " + client.resultCount + " results, " + options);
    }
  }

  private void strike(Fault fault, World world) throws IOException {
    int victim = random.nextInt(processors.size());
    switch (fault) {
      case KILL_PROCESSOR, KILL_AND_WIPE -> {
        processors.get(victim).close();
        wipes += fault == Fault.KILL_AND_WIPE ? 1 : 0;
        processors.set(victim, startProcessor(victim));
      }
      case JOIN -> processors.add(startProcessor(processors.size()));
      case LEAVE -> processors.remove(processors.size() - 1).stop();
      case OUTAGE, ADD_PARTITION -> {
        processors.forEach(Run::close);
        if (fault == Fault.ADD_PARTITION) {
          addPartition(world);
        }
        world.runFor(Duration.ofSeconds(1));
        for (int i = 0; i < processors.size(); i++) {
          processors.set(i, startProcessor(i));
        }
      }
      case KILL_BROKER -> {
        broker.close();
        broker = startBroker();
      }
    }
  }

  private void addPartition(World world) {
    String topic =
        List.of("places", "positions", "queries", "internal.routed").get(random.nextInt(4));
    int count = partitions.merge(topic, 5, (old, first) -> old + 1);
    try (Admin admin =
        Admin.create(Map.<String, Object>of("bootstrap.servers", "127.0.0.1:" + port))) {
      admin
          .createPartitions(Map.of("nearcast." + topic, NewPartitions.increaseTo(count)))
          .all()
          .toCompletionStage()
          .toCompletableFuture()
          .join();
    }
    world.hasPartitions(topic, count);
  }

  private Run startBroker() {
    return new Run(BrokerProcess.class, Map.of(), folder.resolve("broker"), port);
  }

  /**
   * After a wipe, the state folder is a new and empty one. Compaction spares what may be unread.
   * The broker holds a file open for each segment, so shorter ones would exhaust it in a long run.
   */
  private Run startProcessor(int number) throws IOException {
    Path config =
        Files.writeString(
            folder.resolve(number + ".properties"),
            "topic.segment.ms=30000\ntopic.min.cleanable.dirty.ratio=0.1\ntopic.min.compaction.lag.ms=120000\nsession.timeout.ms=4000\nstate.dir="
                + folder.resolve("state-" + number + "-" + wipes));
    return Run.start(
        "serve",
        "--bootstrap-servers",
        "127.0.0.1:" + port,
        "--kafka-config",
        config,
        "--http-port",
        0,
        "--k",
        World.K,
        options);
  }
}
