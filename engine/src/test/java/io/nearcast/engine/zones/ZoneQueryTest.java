package io.nearcast.engine.zones;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.Zone;
import io.nearcast.engine.ZoneEvents;
import io.nearcast.engine.paged.PagedWorld;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.users.EngineStats;
import io.nearcast.engine.users.SavedUser;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Scenes that the simulation does not draw. Everything lies on the equator, at whole thousandths of
 * a degree.
 */
class ZoneQueryTest {
  private final Places places = new Places(Metric.GEO, IndexKind.RTREE, Duration.ofHours(1));
  private final List<Result> results = new ArrayList<>();
  private final Engine engine =
      new Engine(
          places,
          EngineSettings.defaults().withDefaultQueries(List.of(Query.within(0))),
          results::add);

  private void circle(String id, int east, double radius, long now) {
    places.put(Place.circle(id, new Point(east / 1000.0, 0), radius, Metric.GEO, Map.of()), now);
  }

  private void move(int east, long time) {
    engine.move(new Position("u", east / 1000.0, 0, time));
  }

  private Result last() {
    return results.get(results.size() - 1);
  }

  @Test
  void aZoneThatExpiresWithAUserInsideIsDeleted() {
    circle("yard", 1, 50, 0);
    move(1, 5);
    engine.advance(3_600_000);
    assertThat(last().time()).isEqualTo(3_600_000);
    assertThat(last().zoneEvents().exits())
        .containsExactly(new ZoneEvents.Exit("yard", ZoneEvents.Reason.DELETED, 5));
  }

  @Test
  void aPageWithAnOldTimeDoesNotDateAVisitBack() {
    PagedWorld world = new PagedWorld(places, 100_000, 1);
    Engine sharded =
        world.engine(
            EngineSettings.defaults().withDefaultQueries(List.of(Query.within(0))),
            results::add,
            Quota.UNLIMITED);
    sharded.move(new Position("u", 0.001, 0, 500));
    world.settle(sharded, 500);
    circle("yard", 1, 50, 600);
    world.settle(sharded, 7);
    assertThat(last().zoneEvents().since()).isEqualTo(Map.of("yard", 500L));
  }

  @Test
  void ofChangesThatComeTogetherTheLatestTimeCounts() {
    move(1, 500);
    circle("yard", 1, 50, 600);
    circle("old", 3, 50, 7);
    engine.advance(700);
    assertThat(last().zoneEvents().since()).isEqualTo(Map.of("yard", 600L));
  }

  @Test
  void aDelayedChangeToAnotherZoneDoesNotDateAVisitBack() {
    move(1, 500);
    circle("old", 3, 50, 7);
    circle("yard", 1, 50, 600);
    engine.advance(700);
    assertThat(last().time()).isEqualTo(600);
    assertThat(last().zoneEvents().since()).isEqualTo(Map.of("yard", 600L));
  }

  /** Starts a query for the one nearest zone within 1 km, and leaves an old change unevaluated. */
  private void watchTheNearestZoneOnly() {
    engine.setQueries("u", List.of(Query.nearest(1).withZone(new Zone(1000, null, false))), 0);
    move(1, 500);
    circle("old", 8, 10, 7);
  }

  @Test
  void aZoneBeyondTheNearestDoesNotPostponeAVisit() {
    watchTheNearestZoneOnly();
    circle("yard", 2, 10, 600);
    circle("far", 6, 10, 690);
    engine.advance(700);
    assertThat(last().zoneEvents().since()).isEqualTo(Map.of("yard", 600L));
  }

  @ParameterizedTest
  @ValueSource(ints = {6, 60})
  void aVisitBeginsWhenANearerZoneMakesRoomForIt(int movesTo) {
    circle("near", 2, 10, 0);
    circle("yard", 3, 10, 0);
    watchTheNearestZoneOnly();
    circle("near", movesTo, 10, 600);
    engine.advance(700);
    assertThat(last().zoneEvents().since()).isEqualTo(Map.of("yard", 600L));
  }

  @Test
  void anEarlierMoveOfAnOutrankedZoneDoesNotPostponeAVisit() {
    watchTheNearestZoneOnly();
    circle("outranked", 3, 10, 300_000);
    engine.advance(700);
    circle("yard", 2, 10, 600);
    engine.advance(800);
    assertThat(last().zoneEvents().since()).isEqualTo(Map.of("yard", 600L));
  }

  @ParameterizedTest
  @CsvSource({"600, 600", "7, 500"})
  void aVisitThatBeganDuringARestartHasItsZonesTime(long zoneArrives, long since) {
    move(1, 500);
    Map<String, SavedUser.Sent> sent = new HashMap<>();
    engine.save("u", sent::put);

    Places reloaded = new Places(Metric.GEO, IndexKind.RTREE);
    reloaded.put(Place.circle("yard", new Point(0.001, 0), 50, Metric.GEO, Map.of()), zoneArrives);
    Engine restarted =
        new Engine(
            reloaded,
            EngineSettings.defaults().withDefaultQueries(List.of(Query.within(0))),
            results::add);
    restarted.restore(
        new SavedUser("u", null, new Position("u", 0.001, 0, 500), 500, sent), 9000, false);
    restarted.advance(9000);
    assertThat(last().time()).isEqualTo(since);
    assertThat(last().zoneEvents().since()).isEqualTo(Map.of("yard", since));
  }

  @ParameterizedTest
  @CsvSource({"10000, 50000", "55000, 55000"})
  void aDwellStartsWhenBothTheUserAndTheZoneAreThere(long zoneArrives, long since) {
    Zone dwell = new Zone(0, Duration.ofSeconds(30), false);
    engine.setQueries("u", List.of(Query.within(0).withZone(dwell)), 0);
    move(9, 49_000);
    move(1, 50_000);
    circle("old", 3, 50, 7);
    circle("yard", 1, 50, zoneArrives);
    engine.advance(56_000);
    move(1, since + 29_999);
    assertThat(results).flatMap(Result::added).isEmpty();
    move(1, since + 30_000);
    assertThat(last().zoneEvents().since()).isEqualTo(Map.of("yard", since));
  }

  @Test
  void anEditedQueryKeepsTheStaysThatStillCountAndEndsTheOthers() {
    circle("here", 1, 50, 0);
    circle("near", 2, 50, 0);
    engine.setQueries("u", List.of(Query.within(100)), 1);
    move(1, 5);
    engine.setQueries("u", List.of(Query.within(0)), 9);
    assertThat(last().type()).isEqualTo(Result.Type.SNAPSHOT);
    assertThat(last().zoneEvents())
        .isEqualTo(
            new ZoneEvents(
                Map.of("here", 5L),
                List.of(new ZoneEvents.Exit("near", ZoneEvents.Reason.ENDED, 5)),
                List.of()));

    results.clear();
    engine.setQueries("u", List.of(Query.nearest(1)), 10);
    assertThat(results).map(Result::type).containsExactly(Result.Type.END, Result.Type.SNAPSHOT);
    assertThat(results.get(0).zoneEvents().exits())
        .containsExactly(new ZoneEvents.Exit("here", ZoneEvents.Reason.ENDED, 5));
  }

  @Test
  void aLongGapReportsEveryCrossingInOrder() {
    List<String> all = IntStream.range(0, 3000).mapToObj(i -> "c" + i).toList();
    IntStream.range(0, all.size()).forEach(i -> circle(all.get(i), 1 + 30 * i, 20, 0));
    engine.setQueries("u", List.of(Query.within(0).withZone(new Zone(0, null, true))), 0);
    move(0, 1);
    move(100_000, 2);
    assertThat(results).flatMap(result -> result.zoneEvents().crossed()).isEqualTo(all);
    assertThat(results).allMatch(result -> result.zoneEvents().crossed().size() <= 100);
  }

  @Test
  void ofMoreThanAThousandOverlappingZonesTheSmallestIdsAreKept() {
    IntStream.range(10_000, 11_500).forEach(i -> circle("c" + i, 1, i, 0));
    move(2, 1);
    move(3, 2);
    assertThat(results).hasSize(1);
    assertThat(last().added())
        .map(Neighbour::id)
        .isEqualTo(IntStream.range(10_000, 11_000).mapToObj(i -> "c" + i).toList());
  }

  @Test
  void aDistantZoneCostsTheUsersNothingAndAParkedOneNeedsNoSearch() {
    circle("yard", 1, 500, 0);
    for (int i = 0; i < 12_000; i++) {
      engine.move(new Position("u" + i, i * 1e-7, 0, 1));
    }
    EngineStats before = engine.stats();
    circle("far", 5000, 500, 2);
    engine.advance(2);
    for (int i = 0; i < 12_000; i++) {
      engine.move(new Position("u" + i, i * 1e-7, 1e-4, 3));
    }
    assertThat(results).hasSize(12_000);
    assertThat(engine.stats().changesChecked()).isZero();
    assertThat(engine.stats().searches()).isEqualTo(before.searches());
    assertThat(engine.stats().distancesComputed()).isEqualTo(before.distancesComputed());
  }

  @Test
  void optionsThatWouldMergeEventsAreRefused() {
    Query zone = Query.within(0);
    assertThatThrownBy(() -> zone.withEvery(Duration.ofSeconds(1)))
        .hasMessageContaining("do not apply");
    assertThatThrownBy(() -> zone.withOrdered(true)).hasMessageContaining("do not apply");
    assertThatThrownBy(() -> zone.withDistances(0, 5)).hasMessageContaining("do not apply");
    assertThatThrownBy(() -> new Zone(1, null, true))
        .hasMessageStartingWith("crossings needs within to be 0");
  }
}
