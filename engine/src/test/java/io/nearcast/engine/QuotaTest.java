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
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What one user's queries can take from the others, in steps of work, which do not vary. */
class QuotaTest {
  private final Random random = new Random(1);
  private final List<Result> results = new ArrayList<>();
  private final Places places = new Places(Metric.EUCLIDEAN, IndexKind.RTREE);
  private final TreeSource source = new TreeSource(places, EngineSettings.defaults());
  private final Engine engine =
      new Engine(
          places,
          EngineSettings.defaults(),
          results::add,
          StateSink.NONE,
          source,
          () -> false,
          Quota.DEFAULT);

  /** Every place passes the first 99 conditions, and only p7 the last. No index helps. */
  private static Query dearQuery(int number) {
    Map<String, Object> conditions = new LinkedHashMap<>();
    for (int i = 0; i < 99; i++) {
      conditions.put("a" + number + "-" + i, Map.of("ne", "x"));
    }
    conditions.put("size", Map.of("lt", 0));
    return Query.nearest(3).withName("q" + number).withWhere(Where.of(conditions));
  }

  private List<Result> resultsOf(String user) {
    return results.stream().filter(result -> result.user().equals(user)).toList();
  }

  @Test
  void dearQueriesGetTheirExactAnswersInSlicesWhileANeighbourIsAnsweredAtOnce() {
    for (int i = 0; i < 20_000; i++) {
      Point at = new Point(random.nextDouble() * 1000, random.nextDouble() * 1000);
      places.put(Place.of("p" + i, at, Map.of("size", i == 7 ? -1 : i)), 0);
    }
    engine.setQueries("dear", IntStream.range(0, 10).mapToObj(QuotaTest::dearQuery).toList(), 0);
    int round = 0;
    for (; resultsOf("dear").size() < 10; round++) {
      assertThat(round).isLessThan(10_000);
      long before = source.costs().steps();
      engine.move(new Position("dear", round % 1000, 5, round));
      engine.move(new Position("other", round % 2 * 1000, 5, round));
      assertThat(resultsOf("other")).hasSize(round + 1);
      engine.advance(round);
      assertThat(source.costs().steps() - before)
          .isLessThan(2L * Quota.DEFAULT.burst() + Quota.DEFAULT.perSearch());
    }
    assertThat(round).as("rounds that the dear queries took").isGreaterThan(20);
    assertThat(resultsOf("dear"))
        .allSatisfy(
            result -> assertThat(result.added()).extracting(Neighbour::id).containsExactly("p7"));

    // Too many changes to follow, so that every query has to scan again.
    results.clear();
    IntStream.range(0, 70_000)
        .forEach(i -> places.put(Place.of("p8", new Point(i, 0), Map.of("size", 8)), 0));
    engine.advance(round++);
    places.delete("p7", round);
    places.erasures().add("p7");
    engine.advance(round + 1000L);
    assertThat(engine.throttledUsers()).isOne();
    assertThat(resultsOf("dear"))
        .as("an erasure does not wait for the scans")
        .hasSize(10)
        .allSatisfy(result -> assertThat(result.removed()).containsExactly("p7"));
  }

  @Test
  void theRemovalOfAnErasedPlaceDoesNotWaitForEvery() {
    places.put(Place.of("erased", new Point(1, 1)), 0);
    places.put(Place.of("deleted", new Point(2, 2)), 0);
    engine.setQueries("u", List.of(Query.nearest(3).withEvery(Duration.ofHours(1))), 0);
    engine.move(new Position("u", 0, 0, 0));
    places.delete("deleted", 1000);
    engine.advance(1000);
    assertThat(results).hasSize(1);

    places.delete("erased", 2000);
    places.erasures().add("erased");
    engine.advance(2000);
    engine.advance(3000);
    assertThat(results).hasSize(2);
    assertThat(results.get(1).removed()).containsExactlyInAnyOrder("erased", "deleted");
  }

  @Test
  void anErasureDoesNotWaitForEveryAlthoughLaterOnesHaveDisplacedItsId() {
    places.put(Place.of("erased", new Point(1, 1)), 0);
    engine.setQueries("u", List.of(Query.nearest(3).withEvery(Duration.ofHours(1))), 0);
    engine.move(new Position("u", 0, 0, 0));
    places.delete("erased", 2000);
    places.erasures().add("erased");
    for (int i = 0; i < 100_000; i++) {
      places.erasures().add("other" + i);
    }
    engine.advance(2000);
    engine.advance(3000);
    assertThat(results).flatMap(Result::removed).containsExactly("erased");
  }

  @Test
  void aQueryThatFailsEndsAloneAndIsReported() {
    List<String> failed = new ArrayList<>();
    StateSink sink =
        new StateSink() {
          @Override
          public void failed(String user, String query, RuntimeException cause) {
            failed.add(user + "/" + query);
          }
        };
    Engine guarded =
        new Engine(
            places,
            EngineSettings.defaults(),
            results::add,
            sink,
            source,
            () -> false,
            Quota.DEFAULT);
    Object broken =
        new Object() {
          @Override
          public String toString() {
            throw new IllegalStateException("unforeseen");
          }
        };
    places.put(Place.of("p", new Point(1, 1), Map.of("open", broken)), 0);
    guarded.setQueries(
        "u",
        List.of(
            Query.nearest(1)
                .withName("odd")
                .withWhere(Where.of(Map.of("open", Map.of("ne", true)))),
            Query.nearest(1)),
        0);
    guarded.move(new Position("u", 0, 0, 0));
    assertThat(failed).containsExactly("u/odd");
    assertThat(results.stream().map(Result::query).toList()).containsExactly("default");
  }
}
