package io.nearcast.bench.zones;

import io.nearcast.bench.harness.Table;
import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Where;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Users that are places too, each of whom sees only its 50 friends. All of them move in each step.
 */
final class FriendsBench {
  private static final int FRIENDS = 50;
  private static final int STEPS = 3;
  private static final int REPORTS_PER_ADVANCE = 2000;

  private FriendsBench() {}

  static void run() {
    Table table =
        new Table(
            "Each user follows the 10 nearest of 50 friends: microseconds for each report, median (range)",
            "Filter",
            "10,000 users",
            "100,000 users");
    table.row("ids", measure(10_000, true), measure(100_000, true));
    table.row("the user's id in sharedWith", measure(10_000, false), measure(100_000, false));
  }

  private static String measure(int users, boolean byIds) {
    Traffic traffic = Scenario.city().withTraffic(users, 0, 10).traffic();
    List<Position> first =
        IntStream.range(0, users).mapToObj(user -> traffic.nextPosition(user, 0)).toList();
    SplittableRandom random = new SplittableRandom(1);
    Places places = new Places(Metric.GEO, IndexKind.RTREE);
    Engine engine = new Engine(places, EngineSettings.defaults(), result -> {});
    List<Map<String, List<String>>> properties = new ArrayList<>();
    for (Position user : first) {
      List<String> friends =
          random.ints(FRIENDS, 0, users).mapToObj(other -> first.get(other).user()).toList();
      properties.add(byIds ? Map.of() : Map.of("sharedWith", friends));
      places.put(
          Place.of(
              user.user(), new Point(user.x(), user.y()), properties.get(properties.size() - 1)),
          0);
      Where where =
          byIds ? Where.ANY.withIds(friends) : Where.of(Map.of("sharedWith", Map.of("user", "id")));
      engine.setQueries(
          user.user(),
          List.of(Query.nearest(10).withWhere(where).withEvery(Duration.ofSeconds(1))),
          0);
    }
    first.forEach(engine::move);
    double[] micros = new double[STEPS];
    for (int step = 1; step <= STEPS; step++) {
      long start = System.nanoTime();
      for (int user = 0; user < users; user++) {
        Position at = traffic.nextPosition(user, 1000L * step);
        places.put(Place.of(at.user(), new Point(at.x(), at.y()), properties.get(user)), at.time());
        engine.move(at);
        if (user % REPORTS_PER_ADVANCE == 0) {
          engine.advance(at.time());
        }
      }
      micros[step - 1] = (System.nanoTime() - start) / 1e3 / users;
    }
    return Table.medianAndRange(micros);
  }
}
