package io.nearcast.engine.paged;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.ResultFolder;
import io.nearcast.engine.quota.Quota;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What happens while answers are still on their way. */
class PagedEngineTest {
  private static final double ZONE_METRES = 1500;

  private final Random random = new Random(1);
  private final FullScan scan = new FullScan(Metric.GEO);
  private final Map<String, Spot> spots = new HashMap<>();
  private final Places truth = new Places(Metric.GEO, IndexKind.MQRTREE);
  private final ResultFolder folder = new ResultFolder();

  private void put(String id) {
    put(Layout.CITY.next(id, random));
  }

  private void put(Spot spot) {
    spots.put(spot.id(), spot);
    truth.put(Place.of(spot.id(), new Point(spot.x(), spot.y())), 0);
  }

  private List<String> held() {
    return folder.answer("u", "default").orElseThrow().stream().map(Neighbour::id).toList();
  }

  @Test
  void aUserThatOutrunsItsPagesGetsExactAnswersAndTheNewest() {
    IntStream.range(0, 400).forEach(i -> put("p" + i));
    PagedWorld world = new PagedWorld(truth, 0, 1);
    List<Spot> path = Stream.generate(() -> Layout.CITY.next("", random)).limit(300).toList();
    Consumer<Result> check =
        result -> {
          assertThat(folder.apply(result)).isEqualTo(ResultFolder.Outcome.APPLIED);
          scan.checkSet(held(), spots.values(), path.get((int) result.time()), 10);
        };
    Engine engine = world.engine(EngineSettings.defaults(), check, Quota.UNLIMITED);
    for (int time = 0; time < path.size(); time++) {
      engine.move(new Position("u", path.get(time).x(), path.get(time).y(), time));
      world.answer(3);
      engine.advance(time);
    }
    assertThat(engine.stats().results()).as("it skips, but is not starved").isBetween(20L, 200L);
    world.settle(engine, 300);
    scan.checkSet(held(), spots.values(), path.get(299), 10);
  }

  @Test
  void placesThatChangePagesDuringASearchAreNeverHeldTwice() {
    IntStream.range(0, 60).forEach(i -> put("p" + i));
    PagedWorld world = new PagedWorld(truth, 1000, 2);
    Consumer<Result> check =
        result -> {
          assertThat(folder.apply(result)).isEqualTo(ResultFolder.Outcome.APPLIED);
          assertThat(result.order()).doesNotHaveDuplicates().isEqualTo(held());
        };
    Engine engine = world.engine(EngineSettings.defaults(), check, Quota.UNLIMITED);
    Spot at = Layout.CITY.next("", random);
    engine.setQueries("u", List.of(Query.nearest(30).withOrdered(true)), 0);
    engine.move(new Position("u", at.x(), at.y(), 0));
    for (int time = 1; time <= 1000; time++) {
      put("p" + random.nextInt(60));
      world.publish(time);
      world.answer(2);
      engine.advance(time);
      if (time % 50 == 0) {
        world.settle(engine, time);
        scan.checkList(held(), spots.values(), at, 30);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aZoneQueryLosesNoChangeThatComesWhileItWaits(boolean userMoves) {
    IntStream.range(0, 12).forEach(this::putNearby);
    PagedWorld world = new PagedWorld(truth, 1000, 3);
    Engine engine =
        world.engine(
            EngineSettings.defaults().withDefaultQueries(List.of(Query.within(ZONE_METRES))),
            result -> assertThat(folder.apply(result)).isEqualTo(ResultFolder.Outcome.APPLIED),
            Quota.UNLIMITED);
    Spot at = nearby("");
    engine.move(new Position("u", at.x(), at.y(), 0));
    for (int time = 1; time <= 6000; time++) {
      if (random.nextInt(3) == 0) {
        putNearby(random.nextInt(12));
        world.publish(time);
      }
      world.answer(random.nextInt(4));
      engine.advance(time);
      if (random.nextInt(12) == 0) {
        world.settle(engine, time);
        Spot user = at;
        assertThat(folder.answer("u", "default").orElseThrow())
            .as("at time " + time)
            .map(member -> new Spot(member.id(), member.place().x(), member.place().y()))
            .containsExactlyInAnyOrderElementsOf(
                spots.values().stream()
                    .filter(spot -> scan.distance(user, spot) <= ZONE_METRES)
                    .toList());
        if (userMoves) {
          at = nearby("");
          engine.move(new Position("u", at.x(), at.y(), time));
        }
      }
    }
  }

  /** A spot within about 3 km of the point where the equator meets the prime meridian. */
  private Spot nearby(String id) {
    return new Spot(id, random.nextDouble(-0.02, 0.02), random.nextDouble(-0.02, 0.02));
  }

  private void putNearby(int number) {
    put(nearby("p" + number));
  }
}
