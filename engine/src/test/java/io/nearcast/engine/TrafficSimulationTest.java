package io.nearcast.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.local.TreeSource;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.users.StateSink;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import io.nearcast.testkit.Seeds;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Fleets of every size, which stand, trickle and all move in turn, under an engine that is paused
 * at random. Unlike {@link Simulation}, it is large enough for fleets to get trees of their own.
 */
@Execution(ExecutionMode.CONCURRENT)
@Tag("sampled")
class TrafficSimulationTest {
  private static final int TAXIS = 900;
  private static final int USERS = 12;

  private final Map<String, Spot> taxis = new HashMap<>();
  private final Map<String, Integer> fleets = new HashMap<>();
  private Random random;
  private Places places;
  private boolean pausing;

  static Stream<Object[]> cases() {
    return Seeds.across(worlds().map(Arguments::get).toList());
  }

  private static Stream<Arguments> worlds() {
    return Stream.of(IndexKind.values())
        .flatMap(
            kind ->
                Stream.of(Strategy.values())
                    .flatMap(
                        strategy ->
                            Stream.of(Layout.CITY, Layout.DUPLICATES, Layout.ANTIMERIDIAN)
                                .map(layout -> Arguments.of(kind, strategy, layout))));
  }

  @ParameterizedTest
  @MethodSource("cases")
  void answersStayExact(IndexKind kind, Strategy strategy, Layout layout, int seed) {
    Seeds.run(seed, same -> run(seed, kind, strategy, layout));
  }

  @Test
  void aRegionThatAScanLeftDoesNotOutliveItsWatch() {
    run(498325553, IndexKind.RTREE, Strategy.REPEAT, Layout.CITY);
  }

  private void run(int seed, IndexKind kind, Strategy strategy, Layout layout) {
    random = new Random((seed + "" + kind + strategy + layout).hashCode());
    places = new Places(Metric.GEO, kind);
    EngineSettings settings = EngineSettings.defaults().withStrategy(strategy);
    ResultFolder folder = new ResultFolder();
    Engine engine =
        new Engine(
            places,
            settings,
            result -> assertThat(folder.apply(result)).isEqualTo(ResultFolder.Outcome.APPLIED),
            StateSink.NONE,
            new TreeSource(places, settings),
            () -> pausing && random.nextInt(20) == 0,
            random.nextBoolean() ? Quota.UNLIMITED : Simulation.TINY_QUOTA);
    Spot[] users = new Spot[USERS];
    for (int user = 0; user < USERS; user++) {
      engine.setQueries(
          "u" + user,
          List.of(
              Query.nearest(1 + user)
                  .withWhere(user % 4 == 0 ? Where.ANY : Where.of(Map.of("fleets", wanted(user))))),
          0);
      users[user] = layout.next("u" + user, random);
      engine.move(new Position("u" + user, users[user].x(), users[user].y(), 0));
    }
    for (int time = 1; time < 30; time++) {
      pausing = random.nextBoolean();
      engine.setBehind(random.nextBoolean());
      for (int i = List.of(TAXIS, TAXIS, 60, 3, 0).get(time / 3 % 5); i > 0; i--) {
        report("t" + random.nextInt(TAXIS), layout);
        if (random.nextInt(200) == 0) {
          engine.advance(time);
        }
      }
      for (int user = random.nextInt(2); user < USERS; user += 2) {
        users[user] = layout.step(users[user], random);
        engine.move(new Position("u" + user, users[user].x(), users[user].y(), time));
      }
      pausing = false;
      do {
        engine.advance(time);
      } while (engine.throttledUsers() > 0);
      for (int user = 0; user < USERS; user++) {
        List<Integer> wanted = wanted(user);
        boolean any = user % 4 == 0;
        List<Spot> matching =
            taxis.values().stream()
                .filter(
                    taxi ->
                        any
                            || wanted.contains(fleets.get(taxi.id()))
                            || wanted.contains(fleets.get(taxi.id()) + 1))
                .toList();
        List<Neighbour> held = folder.answer("u" + user, "default").orElseThrow();
        new FullScan("geo")
            .checkSet(held.stream().map(Neighbour::id).toList(), matching, users[user], 1 + user);
        assertThat(held)
            .allMatch(
                one -> taxis.get(one.id()).equals(new Spot(one.id(), one.at().x(), one.at().y())));
      }
    }
  }

  private static List<Integer> wanted(int user) {
    return user % 4 == 1 ? List.of(user, user + 1) : List.of(user);
  }

  /** Each fleet is about two thirds as large as the one before, and a taxi is in two. */
  private void report(String id, Layout layout) {
    Spot old = taxis.remove(id);
    if (old != null && random.nextInt(30) == 0) {
      places.delete(id, 0);
      return;
    }
    if (old == null || random.nextInt(10) == 0) {
      fleets.put(id, (int) (-2.5 * Math.log(1 - random.nextDouble())));
    }
    Spot at =
        old == null
            ? layout.next(id, random)
            : random.nextBoolean() ? old : layout.step(old, random);
    taxis.put(id, at);
    places.put(
        Place.of(
            id,
            new Point(at.x(), at.y()),
            Map.of(
                "fleets", List.of(fleets.get(id), fleets.get(id) + 1), "fuel", random.nextInt(2))),
        0);
  }
}
