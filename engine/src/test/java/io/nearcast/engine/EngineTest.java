package io.nearcast.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EngineTest {
  private final List<Result> results = new ArrayList<>();
  private final Places places =
      new Places(Metric.EUCLIDEAN, IndexKind.MQRTREE, Duration.ofSeconds(60));
  private final Engine engine =
      new Engine(
          places,
          EngineSettings.defaults().withK(1).withUserTtl(Duration.ofSeconds(100)),
          results::add);

  private static Place place(String id, double x) {
    return Place.of(id, new Point(x, 0));
  }

  private List<String> said() {
    List<String> lines =
        results.stream()
            .map(
                r ->
                    r.query()
                        + " "
                        + r.seq()
                        + " "
                        + r.type()
                        + " @"
                        + r.time()
                        + " +"
                        + r.added().stream().map(Neighbour::id).toList()
                        + " -"
                        + r.removed())
            .toList();
    results.clear();
    return lines;
  }

  @Test
  void theFirstResultIsASnapshotEvenWhenEmpty() {
    engine.move(new Position("u", 0, 0, 5));
    assertThat(said()).containsExactly("default 1 snapshot @5 +[] -[]");
  }

  @Test
  void anOlderPositionIsLateAndAnEqualTimeWins() {
    places.put(place("a", 0), 0);
    places.put(place("b", 10), 0);
    engine.move(new Position("u", 0, 0, 5));
    assertThat(engine.move(new Position("u", 10, 0, 4))).isFalse();
    assertThat(engine.move(new Position("u", 10, 0, 5))).isTrue();
    assertThat(said())
        .containsExactly("default 1 snapshot @5 +[a] -[]", "default 2 delta @5 +[b] -[a]");
    assertThat(engine.stats().late()).isOne();
  }

  @Test
  void aResultCarriesTheTimeOfTheChangeThatCausedIt() {
    places.put(place("a", 5), 0);
    engine.move(new Position("u", 0, 0, 1));
    said();
    places.put(place("b", 1), 7, 9);
    engine.advance(10);
    assertThat(said()).containsExactly("default 2 delta @7 +[b] -[a]");
    places.put(place("a", 5), 30_000);
    engine.advance(70_000);
    assertThat(said()).containsExactly("default 3 delta @60009 +[a] -[b]");
  }

  @Test
  void anOlderRecordNeitherMovesNorRevivesAPlace() {
    places.put(place("a", 1), 10, 0);
    assertThat(places.put(place("a", 2), 9, 0)).isFalse();
    assertThat(places.delete("a", 9, 0)).isFalse();
    assertThat(places.delete("a", 11, 0)).isTrue();
    assertThat(places.put(place("a", 2), 10, 0)).isFalse();
    assertThat(places.size()).isZero();
    assertThat(places.put(place("a", 2), 11, 0)).isTrue();
  }

  @Test
  void aQueriesRecordBringsSnapshotsAndEndsWhatItDrops() {
    places.put(place("a", 1), 0);
    engine.move(new Position("u", 0, 0, 1));
    List<Query> mine = List.of(Query.nearest(2).withName("mine"));
    engine.setQueries("u", mine, 2);
    engine.setQueries("u", mine, 3);
    engine.setQueries("u", List.of(), 4);
    engine.setQueries("u", null, 5);
    assertThat(said())
        .containsExactly(
            "default 1 snapshot @1 +[a] -[]",
            "default 2 end @2 +[] -[]",
            "mine 1 snapshot @2 +[a] -[]",
            "mine 2 snapshot @3 +[a] -[]",
            "mine 3 end @4 +[] -[]",
            "default 1 snapshot @5 +[a] -[]");
  }

  @Test
  void aSilentUserEndsAndReturnsToItsOwnQueries() {
    engine.setQueries("u", List.of(Query.nearest(1).withName("mine")), 0);
    engine.move(new Position("u", 0, 0, 1));
    engine.advance(100_000);
    assertThat(engine.stats().users()).isOne();
    engine.advance(100_001);
    assertThat(engine.stats().users()).isZero();
    engine.move(new Position("u", 0, 0, 200_000));
    assertThat(said())
        .containsExactly(
            "mine 1 snapshot @1 +[] -[]",
            "mine 2 end @100001 +[] -[]",
            "mine 1 snapshot @200000 +[] -[]");
  }

  @Test
  void distanceLimitsAreInclusive() {
    places.put(place("a", 3), 0);
    places.put(place("b", 5), 0);
    engine.setQueries("u", List.of(Query.nearest(9).withName("ring").withDistances(3, 5)), 0);
    engine.move(new Position("u", 0, 0, 1));
    engine.move(new Position("u", 4.5, 0, 2));
    assertThat(said())
        .containsExactly("ring 1 snapshot @1 +[a, b] -[]", "ring 2 delta @2 +[] -[a, b]");
  }

  @Test
  void aToleranceMustBeExceeded() {
    places.put(place("a", 3), 0);
    places.put(place("b", 5), 0);
    engine.setQueries("u", List.of(Query.nearest(1).withName("calm").withTolerance(1)), 0);
    engine.move(new Position("u", 0, 0, 1));
    engine.move(new Position("u", 4.5, 0, 2));
    engine.move(new Position("u", 4.51, 0, 3));
    assertThat(said()).containsExactly("calm 1 snapshot @1 +[a] -[]", "calm 2 delta @3 +[b] -[a]");
  }

  @Test
  void aFolderNoticesGapsAndDuplicates() {
    places.put(place("a", 0), 0);
    places.put(place("b", 10), 0);
    for (int i = 0; i < 4; i++) {
      engine.move(new Position("u", 10 * (i % 2), 0, i));
    }
    ResultFolder folder = new ResultFolder();
    assertThat(Stream.of(0, 1, 1).map(i -> folder.apply(results.get(i))))
        .containsExactly(
            ResultFolder.Outcome.APPLIED,
            ResultFolder.Outcome.APPLIED,
            ResultFolder.Outcome.DUPLICATE);
    assertThat(folder.answer("u", "default").orElseThrow())
        .extracting(Neighbour::id)
        .containsExactly("b");
    assertThat(folder.apply(results.get(3))).isEqualTo(ResultFolder.Outcome.GAP);
    assertThat(folder.answer("u", "default")).isEmpty();
  }

  @Test
  void everyMergesChangesAndSendsTheLast() {
    places.put(place("a", 0), 0);
    places.put(place("b", 10), 0);
    places.put(place("c", 20), 0);
    engine.setQueries("u", List.of(Query.nearest(1).withEvery(Duration.ofSeconds(10))), 0);
    IntStream.range(0, 3).forEach(i -> engine.move(new Position("u", 10 * i, 0, 1000L * i)));
    engine.advance(9999);
    assertThat(said()).containsExactly("default 1 snapshot @0 +[a] -[]");
    engine.advance(10_000);
    engine.move(new Position("u", 0, 0, 11_000));
    assertThat(said()).containsExactly("default 2 delta @2000 +[c] -[a]");
    engine.flush();
    assertThat(said()).containsExactly("default 3 delta @11000 +[a] -[c]");
  }

  @Test
  void anEditOutsideTheFieldsIsNoChange() {
    places.put(
        Place.of("a", new Point(0, 0), Map.of("car", Map.of("seats", 4, "plate", "x"), "fuel", 9)),
        0);
    engine.setQueries("u", List.of(Query.nearest(1).withFields(List.of("car.seats"))), 0);
    engine.move(new Position("u", 0, 0, 0));
    places.put(Place.of("a", new Point(0, 0), Map.of("car", Map.of("seats", 4, "plate", "y"))), 1);
    engine.advance(1);
    assertThat(results)
        .singleElement()
        .satisfies(
            result ->
                assertThat(result.added().get(0).place().properties())
                    .isEqualTo(Map.of("car", Map.of("seats", 4))));
  }

  @Test
  void aDeletionGuardsAgainstOlderVersionsForADay() {
    Places taxis = new Places(Metric.EUCLIDEAN, IndexKind.RTREE);
    taxis.delete("t", 500, 1000);
    assertThat(taxis.put(Place.of("t", new Point(1, 1)), 400, 1000 + 86_399_999)).isFalse();
    assertThat(taxis.put(Place.of("t", new Point(1, 1)), 400, 1000 + 86_400_000)).isTrue();
  }
}
