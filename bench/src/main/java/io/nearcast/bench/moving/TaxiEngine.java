package io.nearcast.bench.moving;

import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.Table;
import io.nearcast.bench.peers.StrTreePeer;
import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Where;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The engine on the taxis, a second at a time, beside rebuilding an STRtree each second. */
final class TaxiEngine {
  private static final int K = 10;
  private static final int WARM_UP_SECONDS = 40;

  /** The contenders take turns, so that a slow spell of the machine hits all of them. */
  private static final int ROUNDS = 7;

  private static final int SECONDS_PER_ROUND = 9;

  private TaxiEngine() {}

  static void run() {
    Table table =
        new Table(
            "20,000 taxis and 10,000 riders, all moving, k = 10: ms for each second",
            "Query",
            "rtree",
            "mqrtree",
            "STRtree, rebuilt",
            "rtree's speed over STRtree's: median (range)");
    compare(table, "Any taxi", Where.ANY);
    compare(table, "Free taxis", Where.of(Map.of("state", "free")));
  }

  private static void compare(Table table, String title, Where where) {
    List<Timed> all =
        Stream.of(ours(IndexKind.RTREE, where), ours(IndexKind.MQRTREE, where), peer(where))
            .map(Timed::new)
            .toList();
    all.forEach(one -> one.medianMillis(WARM_UP_SECONDS));
    double[][] millis = new double[all.size()][ROUNDS];
    double[] ratios = new double[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
      for (int i = 0; i < all.size(); i++) {
        millis[i][round] = all.get(i).medianMillis(SECONDS_PER_ROUND);
      }
      ratios[round] = millis[2][round] / millis[0][round];
    }
    table.row(
        title,
        Table.median(millis[0]),
        Table.median(millis[1]),
        Table.median(millis[2]),
        Table.medianAndRange(ratios));
  }

  /**
   * Takes one second's reports, and gives a figure of its output so that none is optimised away.
   */
  private interface Contender {
    long second(List<Place> taxis, List<Position> riders, long time);
  }

  private static Contender ours(IndexKind kind, Where where) {
    Places places = new Places(Metric.GEO, kind);
    long[] neighbours = {0};
    Engine engine =
        new Engine(
            places,
            EngineSettings.defaults()
                .withDefaultQueries(List.of(Query.nearest(K).withWhere(where))),
            result -> neighbours[0] += result.added().size() + result.updated().size());
    return (taxis, riders, time) -> {
      taxis.forEach(taxi -> places.put(taxi, time));
      riders.forEach(engine::move);
      engine.advance(time);
      return neighbours[0];
    };
  }

  private static Contender peer(Predicate<Place> filter) {
    return (taxis, riders, time) -> {
      StrTreePeer tree = new StrTreePeer(taxis.stream().filter(filter).toList(), Metric.GEO);
      return riders.stream().mapToLong(at -> tree.nearest(at.x(), at.y(), K).length).sum();
    };
  }

  /** A contender with its own copy of the traffic. */
  private static final class Timed {
    private final Scenario scenario = Scenario.rushHour(20_000);
    private final Traffic traffic = scenario.traffic();
    private final Contender contender;
    private long time;

    Timed(Contender contender) {
      this.contender = contender;
    }

    double medianMillis(int seconds) {
      double[] millis = new double[seconds];
      for (int second = 0; second < seconds; second++) {
        time += 1000;
        List<Place> taxis =
            IntStream.range(0, scenario.movingPlaces()).mapToObj(traffic::nextTaxi).toList();
        List<Position> riders =
            IntStream.range(0, scenario.users())
                .mapToObj(user -> traffic.nextPosition(user, time))
                .toList();
        long start = System.nanoTime();
        if (contender.second(taxis, riders, time) < (long) K * riders.size()) {
          throw new Failure("a rider got no answer");
        }
        millis[second] = (System.nanoTime() - start) / 1e6;
      }
      return Table.median(millis);
    }
  }
}
