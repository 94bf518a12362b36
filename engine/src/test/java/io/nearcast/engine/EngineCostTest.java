package io.nearcast.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.source.RegionSummary;
import io.nearcast.engine.source.SearchStart;
import io.nearcast.engine.users.EngineStats;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.QueryPoint;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Costs as counts of work, which do not vary from run to run. */
@Tag("slow")
class EngineCostTest {
  private final Random random = new Random(1);
  private final List<Result> results = new ArrayList<>();

  /** 100,000 places over 10,000 by 10,000; only the first is rare. */
  private Places town(IndexKind kind) {
    Places places = new Places(Metric.EUCLIDEAN, kind);
    for (int i = 0; i < 100_000; i++) {
      places.put(Place.of("p" + i, anywhere(), Map.of("kind", i == 0 ? "rare" : "common")), 0);
    }
    return places;
  }

  private Point anywhere() {
    return new Point(random.nextDouble() * 10_000, random.nextDouble() * 10_000);
  }

  private static void walk(Engine engine) {
    for (int i = 0; i < 1000; i++) {
      engine.move(new Position("u", 2000 + i, 3000 + i, i));
    }
  }

  @ParameterizedTest
  @EnumSource(IndexKind.class)
  void aChangeInNobodysRegionReevaluatesNoQuery(IndexKind kind) {
    Places places = town(kind);
    Engine engine = new Engine(places, EngineSettings.defaults(), results::add);
    for (int i = 0; i < 10_000; i++) {
      Point at = anywhere();
      engine.move(new Position("u" + i, at.x() / 2, at.y(), 0));
    }
    EngineStats parked = engine.stats();
    for (int i = 0; i < 1000; i++) {
      places.put(Place.of("new" + i % 100, new Point(6000 + i, i * 10)), 1);
      engine.advance(1);
    }
    assertThat(engine.stats()).isEqualTo(parked);

    places.put(Place.of("near", new Point(2500, 5000)), 2);
    engine.advance(2);
    assertThat(engine.stats().reevaluations()).isBetween(1L, 20L);
    assertThat(engine.stats().searches()).as("patched, not searched").isEqualTo(parked.searches());
    assertThat(engine.stats().results()).isGreaterThan(parked.results());
  }

  @ParameterizedTest
  @CsvSource({"MQRTREE,rare,1", "RTREE,rare,1", "MQRTREE,absent,0", "RTREE,absent,0"})
  void aRareFilterScansOnce(IndexKind kind, String wanted, int found) {
    Places places = town(kind);
    Engine engine = new Engine(places, EngineSettings.defaults(), results::add);
    engine.setQueries(
        "u", List.of(Query.nearest(3).withWhere(Where.of(Map.of("kind", wanted)))), 0);
    walk(engine);
    places.put(Place.of("p5", anywhere(), Map.of("kind", "common")), 1);
    engine.advance(1);
    assertThat(engine.stats().searches()).isOne();
    assertThat(engine.stats().reevaluations()).isZero();
    assertThat(results)
        .singleElement()
        .satisfies(result -> assertThat(result.added()).hasSize(found));
  }

  @ParameterizedTest
  @EnumSource(IndexKind.class)
  void aCrowdOnOneCoordinateIsSearchedOnce(IndexKind kind) {
    Places places = new Places(Metric.EUCLIDEAN, kind);
    for (int i = 100_000; i < 200_000; i++) {
      places.put(Place.of("p" + i, new Point(1, 1)), 0);
    }
    Engine engine = new Engine(places, EngineSettings.defaults(), results::add);
    walk(engine);
    assertThat(engine.stats().searches()).isOne();
    assertThat(engine.stats().distancesComputed()).isLessThan(1000 * 15);

    places.delete("p100003", 1);
    engine.advance(1);
    assertThat(results.get(1).added()).extracting(Neighbour::id).containsExactly("p100010");
  }

  private static double effort(Engine engine) {
    EngineStats stats = engine.stats();
    return (double) (stats.distancesComputed() + stats.nodesVisited() + stats.changesChecked());
  }

  private double costOfAFleetsReport(int fleets) {
    Places places = new Places(Metric.EUCLIDEAN, IndexKind.RTREE);
    IntConsumer report =
        i -> places.put(Place.of("v" + i, anywhere(), Map.of("fleet", i / 10, "state", "free")), 0);
    IntStream.range(0, 10 * fleets).forEach(report);
    Engine engine = new Engine(places, EngineSettings.defaults(), result -> {});
    for (int i = 0; i < fleets; i++) {
      engine.setQueries(
          "u" + i,
          List.of(Query.nearest(3).withWhere(Where.of(Map.of("state", "free", "fleet", i)))),
          0);
      engine.move(new Position("u" + i, 5000, 5000, 0));
    }
    assertThat(effort(engine) / fleets).as("a new user reads only its fleet").isLessThan(50);
    double before = effort(engine);
    for (int i = 0; i < 2000; i++) {
      report.accept(random.nextInt(10 * fleets));
      engine.advance(0);
    }
    return (effort(engine) - before) / 2000;
  }

  @Test
  void tenTimesTheFleetsCostAReportNoMore() {
    assertThat(costOfAFleetsReport(2000)).isLessThan(1.2 * costOfAFleetsReport(200));
  }

  @ParameterizedTest
  @CsvSource({"2000,false", "20000,false", "20000,true"})
  void aBurstAmongStandingUsersCostsItsSizePlusTheAnswers(int burst, boolean sorted) {
    Places places = new Places(Metric.EUCLIDEAN, IndexKind.RTREE);
    Engine engine = new Engine(places, EngineSettings.defaults(), result -> {});
    IntStream.range(0, 1000)
        .forEach(i -> engine.move(new Position("u" + i, anywhere().x(), anywhere().y(), 0)));
    Stream.generate(this::anywhere)
        .limit(burst)
        .sorted(Comparator.comparingDouble(at -> sorted ? at.x() : 0))
        .forEach(at -> places.put(Place.of("p" + at, at), 1));
    engine.advance(1);
    assertThat(engine.stats().results()).isEqualTo(2000);
    assertThat(effort(engine) / 1000).isLessThan(150);
  }

  @Test
  void whenAllPlacesMoveEachUserTakesOneSearchAndNoPatch() {
    Places places = new Places(Metric.EUCLIDEAN, IndexKind.RTREE);
    List<Point> taxis = Stream.generate(this::anywhere).limit(2000).toList();
    Engine engine = new Engine(places, EngineSettings.defaults(), result -> {});
    EngineStats before = engine.stats();
    for (int second = 0; second < 4; second++) {
      before = engine.stats();
      for (int i = 0; i < taxis.size(); i++) {
        places.put(
            Place.of("t" + i, new Point(taxis.get(i).x() + second, taxis.get(i).y())), second);
      }
      for (int i = 0; i < 1000; i++) {
        engine.move(new Position("u" + i, taxis.get(i).y(), taxis.get(i).x(), second));
      }
      engine.advance(second);
    }
    assertThat(engine.stats().searches() - before.searches()).isEqualTo(1000);
    assertThat(engine.stats().changesChecked()).isEqualTo(before.changesChecked());

    for (int second = 4; second < 20; second++) {
      before = engine.stats();
      engine.move(new Position("u0", taxis.get(0).y(), taxis.get(0).x(), second));
    }
    assertThat(engine.stats().regionHits())
        .as("once they stand still, it has a region again")
        .isEqualTo(before.regionHits() + 1);
  }

  @ParameterizedTest
  @EnumSource(IndexKind.class)
  void editsInACrowdCostNoSearch(IndexKind kind) {
    Places places = new Places(Metric.EUCLIDEAN, kind);
    Engine engine = new Engine(places, EngineSettings.defaults(), results::add);
    IntStream.range(0, 1000)
        .forEach(i -> places.put(Place.of("v" + i, new Point(1, 1), Map.of("fuel", 0)), 0));
    engine.move(new Position("u", 0, 0, 0));
    for (int i = 0; i < 1000; i++) {
      places.put(Place.of("v" + i, new Point(1, 1), Map.of("fuel", 1)), 1);
      engine.move(new Position("u", 0, 0, 1));
    }
    assertThat(engine.stats().searches()).isOne();
    assertThat(results).hasSize(11);
  }

  @Test
  void aRegionReachesLittleBeyondTheQuerysLimit() {
    Engine engine = new Engine(town(IndexKind.RTREE), EngineSettings.defaults(), results::add);
    engine.setQueries("u", List.of(Query.nearest(1000).withDistances(0, 60)), 0);
    engine.move(new Position("u", 5000, 5000, 0));
    assertThat(engine.view("u").queries().get(0).region().candidates())
        .isBetween(results.get(0).added().size(), 50);
  }

  private EngineStats travel(IndexKind kind, Strategy strategy, double step) {
    Engine engine =
        new Engine(town(kind), EngineSettings.defaults().withStrategy(strategy), result -> {});
    for (int i = 0; i < 2000; i++) {
      double turn = i * step / 4000;
      engine.move(new Position("u", 5000 + 4000 * Math.cos(turn), 5000 + 4000 * Math.sin(turn), i));
    }
    assertThat(engine.view("u").queries().get(0).region() == null)
        .isEqualTo(step > 100 || strategy == Strategy.REPEAT);
    return engine.stats();
  }

  @ParameterizedTest
  @EnumSource(IndexKind.class)
  void mostSearchesStayInsideTheirRegionsBox(IndexKind kind) {
    EngineStats parent = travel(kind, Strategy.PARENT, 10);
    assertThat(parent.boxesLeft()).isBetween(1L, parent.searches() / 2);
    assertThat(parent.nodesVisited()).isLessThan(travel(kind, Strategy.ROOT, 10).nodesVisited());
  }

  @ParameterizedTest
  @EnumSource(names = {"PARENT", "ROOT"})
  void aViewSaysWhereEachSearchBegan(Strategy strategy) {
    Engine engine =
        new Engine(
            town(IndexKind.RTREE), EngineSettings.defaults().withStrategy(strategy), result -> {});
    engine.move(new Position("u", 1000, 5000, 0));
    assertThat(engine.view("u").queries().get(0).searchStart()).isEqualTo(SearchStart.ROOT);
    SearchStart afterLeaving = strategy == Strategy.PARENT ? SearchStart.PARENT : SearchStart.ROOT;
    for (int i = 1; i < 800; i++) {
      EngineStats before = engine.stats();
      engine.move(new Position("u", 1000 + 10 * i, 5000, i));
      if (engine.stats().searches() > before.searches()) {
        assertThat(engine.view("u").queries().get(0).searchStart())
            .isEqualTo(
                engine.stats().boxesLeft() > before.boxesLeft() ? afterLeaving : SearchStart.NODE);
      }
    }
    assertThat(engine.stats().boxesLeft()).isBetween(1L, engine.stats().searches() - 2);
  }

  @ParameterizedTest
  @EnumSource(IndexKind.class)
  void aRegionsBoxHoldsItsDisc(IndexKind kind) {
    Engine engine = new Engine(town(kind), EngineSettings.defaults(), results::add);
    walk(engine);
    RegionSummary area = engine.view("u").queries().get(0).region();
    assertThat(
            QueryPoint.of(Metric.EUCLIDEAN)
                .at(area.centre().x(), area.centre().y())
                .edgeDistance(area.box()))
        .isBetween(area.radius(), 2500.0);
  }

  @ParameterizedTest
  @EnumSource(IndexKind.class)
  void positionsThatAreFarApartCostNoMoreThanWithoutRegions(IndexKind kind) {
    assertThat(travel(kind, Strategy.PARENT, 500).distancesComputed())
        .isLessThan((long) (1.03 * travel(kind, Strategy.REPEAT, 500).distancesComputed()));
  }
}
