package io.nearcast.engine.paged;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.quota.Quota;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** How stale the engine says that its answers are while places are being fetched. */
class PagedStalenessTest {
  private final Places truth = new Places(Metric.GEO, IndexKind.RTREE);
  private final PagedWorld world = new PagedWorld(truth, 0, 1);
  private final List<Result> results = new ArrayList<>();
  private Engine engine;

  static Stream<Query> queries() {
    return Stream.of(Query.nearest(1), Query.within(500));
  }

  /** The user's first position comes at time 0, and has to wait for the only place. */
  private void start(Query query, Quota quota) {
    moveTaxi(0.001, 0);
    engine =
        world.engine(
            EngineSettings.defaults().withDefaultQueries(List.of(query)), results::add, quota);
    engine.move(new Position("u", 0, 0, 0));
  }

  private void moveTaxi(double x, long now) {
    truth.put(Place.of("taxi", new Point(x, 0)), now);
    world.publish(now);
  }

  private long stalenessAt(long now) {
    engine.advance(now);
    return engine.stats().waitingMillis();
  }

  @ParameterizedTest
  @MethodSource("queries")
  void aPositionCountsUntilItIsAnswered(Query query) {
    start(query, Quota.UNLIMITED);
    assertThat(stalenessAt(3000)).isEqualTo(3000);
    assertThat(results).isEmpty();
    world.settle(engine, 4000);
    assertThat(results).hasSize(1);
    assertThat(stalenessAt(5000)).isZero();
  }

  @Test
  void aPlaceChangeCountsThroughAZoneQuerysFetchAndItsLookup() {
    start(Query.within(500), Quota.UNLIMITED);
    world.settle(engine, 1000);
    moveTaxi(1, 1000);
    for (long now = 1000; results.size() == 1; now += 1000) {
      assertThat(stalenessAt(now)).isEqualTo(now - 1000);
      assertThat(stalenessAt(now + 500)).isEqualTo(now - 500);
      world.answer(1);
      engine.advance(now + 500);
    }
    assertThat(results.get(1).removed()).containsExactly("taxi");
    assertThat(stalenessAt(60_000)).isZero();
  }

  @Test
  void aChangeThatComesDuringAFetchCountsFromTheStartOfThatFetch() {
    start(Query.nearest(1), Quota.UNLIMITED);
    world.answer(1);
    moveTaxi(0.002, 1000);
    assertThat(stalenessAt(2000)).isEqualTo(2000);
    assertThat(results).hasSize(1);
    world.answer(1);
    moveTaxi(0.003, 3000);
    assertThat(stalenessAt(5000)).isEqualTo(3000);
  }

  @ParameterizedTest
  @MethodSource("queries")
  void aUserThatLeavesCountsNoLonger(Query query) {
    start(query, Quota.UNLIMITED);
    engine.leave("u", 1000);
    assertThat(stalenessAt(3000)).isZero();
  }

  @Test
  void whatEveryHoldsBackDoesNotCount() {
    start(Query.nearest(1).withEvery(Duration.ofSeconds(10)), Quota.UNLIMITED);
    world.settle(engine, 0);
    moveTaxi(0.002, 1000);
    assertThat(stalenessAt(9000)).isZero();
    engine.move(new Position("u", 0, 0.001, 11_000));
    assertThat(stalenessAt(12_000)).isEqualTo(2000);
  }

  @Test
  void aThrottledUserDoesNotCount() {
    start(Query.nearest(1), new Quota(0, 1, 1000, Integer.MAX_VALUE));
    world.answer(1);
    assertThat(stalenessAt(3000)).isZero();
    assertThat(engine.stats().throttledUsers()).isOne();
    assertThat(results).isEmpty();
  }
}
