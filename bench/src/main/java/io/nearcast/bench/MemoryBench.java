package io.nearcast.bench;

import com.sun.management.ThreadMXBean;
import io.nearcast.bench.harness.Child;
import io.nearcast.bench.harness.Heap;
import io.nearcast.bench.harness.Table;
import io.nearcast.bench.harness.Tape;
import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.users.EngineStats;
import io.nearcast.index.IndexKind;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import io.nearcast.topology.config.TopologyConfig;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "memory",
    description =
        "Heap per place and per user, allocation, and 1,000,000 users in 6 GB. Two minutes.")
final class MemoryBench implements Runnable {
  @Option(names = "--large-only", hidden = true)
  private boolean largeOnly;

  @Override
  public void run() {
    if (largeOnly) {
      large();
      return;
    }
    Table table =
        new Table(
            "Memory on the city workload",
            "Index",
            "Bytes per place",
            "Bytes per user",
            "Bytes allocated by a position that changes nothing: in its region",
            "with a search");
    for (IndexKind kind : IndexKind.values()) {
      city(table, kind);
    }
    try (Child large =
        Child.java(
            List.of(
                "-Xmx6g", "-XX:+UseG1GC", "-XX:MaxNewSize=256m", "-XX:+UseTransparentHugePages"),
            "bench",
            "memory",
            "--large-only")) {
      large.awaitExit().lines().forEach(Table::print);
    }
  }

  private static void city(Table table, IndexKind kind) {
    Tape tape = new Tape(Scenario.city());
    long empty = Heap.live();
    Places places = Workload.CITY.places(kind);
    Engine engine = new Engine(places, EngineSettings.defaults(), result -> {});
    long withPlaces = Heap.live();
    for (int i = 0; i < 2_000_000; i++) {
      Position at = tape.next();
      // As from a record, the id is a string of its own.
      engine.move(new Position(String.valueOf(at.user().toCharArray()), at.x(), at.y(), at.time()));
    }
    long withUsers = Heap.live();
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long[] bytes = new long[2];
    long[] counts = new long[2];
    for (int i = 0; i < 500_000; i++) {
      Position at = tape.next();
      EngineStats before = engine.stats();
      long start = threads.getCurrentThreadAllocatedBytes();
      engine.move(at);
      long allocated = threads.getCurrentThreadAllocatedBytes() - start;
      if (engine.stats().results() == before.results()) {
        int searched = (int) (engine.stats().searches() - before.searches());
        bytes[searched] += allocated;
        counts[searched]++;
      }
    }
    table.row(
        kind,
        (withPlaces - empty) / places.size(),
        (withUsers - withPlaces) / engine.stats().users(),
        (double) bytes[0] / counts[0],
        (double) bytes[1] / counts[1]);
  }

  private static void large() {
    int users = 1_000_000;
    Traffic traffic = Workload.TEN_MILLION.scenario.withTraffic(users, 0, 10).traffic();
    Places places = Workload.TEN_MILLION.places(TopologyConfig.DEFAULT_INDEX);
    Engine engine = new Engine(places, EngineSettings.defaults(), result -> {});
    long nanos = 0;
    for (int step = 0; step <= 15; step++) {
      int time = 1000 * step;
      List<Position> positions =
          IntStream.range(0, users).mapToObj(user -> traffic.nextPosition(user, time)).toList();
      long start = System.nanoTime();
      positions.forEach(engine::move);
      nanos += step == 0 ? 0 : System.nanoTime() - start;
    }
    long live = Heap.live();
    new Table(
            "The engine in a heap of 6 GB",
            "Places",
            "Users",
            "Live heap, MB",
            "Positions a second")
        .row(places.size(), engine.stats().users(), live / 1e6, 15e9 * users / nanos);
  }
}
