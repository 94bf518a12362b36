package io.nearcast.bench.zones;

import io.nearcast.bench.harness.Table;
import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.simulator.Traffic;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** The engine alone on a {@link ZoneWorld}, beside {@link PreparedPolygons}. The two take turns. */
final class ZoneEngineBench {
  private static final int WARM_UP_ROUNDS = 4;
  private static final int ROUNDS = 7;
  private static final int STEPS_PER_ROUND = 40;

  private ZoneEngineBench() {}

  /** Collects a hash of each enter and exit. */
  static final class Events {
    final LongList hashes = new LongArrayList();

    void add(String user, String zone, long time, boolean enters) {
      hashes.add(
          HashCommon.mix(
              HashCommon.mix((long) user.hashCode() << 32 | Integer.toUnsignedLong(zone.hashCode()))
                  + 2 * time
                  + (enters ? 1 : 0)));
    }
  }

  static void run(List<Integer> sizes, boolean withPeer) {
    Table table =
        new Table(
            "10,000 vehicles in steps of 10 m: microseconds for each position, median (range)",
            "Polygons",
            "Nearcast",
            "STRtree and prepared geometries",
            "Times as fast",
            "Events",
            "Events that differ");
    for (int size : sizes) {
      ZoneWorld world = new ZoneWorld(size);
      Events ours = new Events();
      Events theirs = new Events();
      Engine engine = engine(world, ours);
      PreparedPolygons peer = withPeer ? new PreparedPolygons(world.polygons(), theirs) : null;
      Traffic traffic = world.scenario.traffic();
      double[][] micros = new double[3][ROUNDS];
      System.gc(); // Building leaves much garbage, which neither side should pay for.
      for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
        long firstStep = (long) (round + WARM_UP_ROUNDS) * STEPS_PER_ROUND;
        List<Position> positions =
            IntStream.range(0, STEPS_PER_ROUND * ZoneWorld.VEHICLES)
                .mapToObj(
                    i ->
                        traffic.nextPosition(
                            i % ZoneWorld.VEHICLES, 1000 * (firstStep + i / ZoneWorld.VEHICLES)))
                .toList();
        int at = Math.max(0, round);
        micros[0][at] = micros(positions, engine::move);
        micros[1][at] = peer == null ? Double.NaN : micros(positions, peer::move);
        micros[2][at] = micros[1][at] / micros[0][at];
      }
      table.row(
          size,
          Table.medianAndRange(micros[0]),
          withPeer ? Table.medianAndRange(micros[1]) : "",
          withPeer ? Table.medianAndRange(micros[2]) : "",
          ours.hashes.size(),
          withPeer ? differences(ours, theirs) : "");
    }
  }

  private static Engine engine(ZoneWorld world, Events events) {
    Places places = new Places(Metric.GEO, IndexKind.RTREE);
    world.places().forEach(place -> places.put(place, 0));
    return new Engine(
        places,
        EngineSettings.defaults().withDefaultQueries(List.of(Query.within(0))),
        result -> {
          result
              .removed()
              .forEach(id -> events.add(result.user(), id, result.time(), /* enters= */ false));
          result
              .added()
              .forEach(
                  zone -> events.add(result.user(), zone.id(), result.time(), /* enters= */ true));
        });
  }

  private static double micros(List<Position> positions, Consumer<Position> contender) {
    long start = System.nanoTime();
    positions.forEach(contender);
    return (System.nanoTime() - start) / 1e3 / positions.size();
  }

  private static Integer differences(Events ours, Events theirs) {
    LongOpenHashSet both = new LongOpenHashSet(ours.hashes);
    both.retainAll(new LongOpenHashSet(theirs.hashes));
    return ours.hashes.size() + theirs.hashes.size() - 2 * both.size();
  }
}
