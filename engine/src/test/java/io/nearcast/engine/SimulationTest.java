package io.nearcast.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.quota.Quota;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.testkit.Layout;
import io.nearcast.testkit.Seeds;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

@Execution(ExecutionMode.CONCURRENT)
@Tag("sampled")
class SimulationTest {

  static Stream<Object[]> cases() {
    return Seeds.across(worlds().map(Arguments::get).toList());
  }

  private static Stream<Arguments> worlds() {
    return Arrays.stream(Metric.values())
        .flatMap(
            metric ->
                Arrays.stream(Layout.values())
                    .flatMap(
                        layout ->
                            Stream.of(Simulation.Mode.values())
                                .filter(
                                    mode ->
                                        mode != Simulation.Mode.LIVE_SHAPES || layout.suitsShapes())
                                .map(mode -> Arguments.of(metric, layout, mode))));
  }

  /** One setting is held to a full scan after every step, and all others to its results. */
  @ParameterizedTest
  @MethodSource("cases")
  void everySettingSendsTheSameExactResults(
      Metric metric, Layout layout, Simulation.Mode mode, int number) {
    EngineSettings parent = EngineSettings.defaults();
    EngineSettings root = parent.withStrategy(Strategy.ROOT);
    List<EngineSettings> variants =
        List.of(
            parent,
            root,
            parent.withRegionCap(EngineSettings.NO_CAP),
            root.withRegionCap(EngineSettings.NO_CAP),
            parent.withRegionCap(3),
            parent.withRegionCap(60),
            parent.withRegionCacheBytes(1500),
            parent.withStrategy(Strategy.REPEAT));
    Seeds.run(
        number,
        i -> {
          long seed = (metric + "/" + layout + i).hashCode();
          int steps = mode == Simulation.Mode.LIVE ? 300 : 120;
          Simulation baseline =
              new Simulation(seed, layout, metric, IndexKind.MQRTREE, parent, mode)
                  .run(steps, true);
          assertThat(baseline.history).isNotEmpty();
          // Each seed tries a quarter of the settings. The worlds' seeds differ, so a run tries
          // them all.
          for (int n = Math.floorMod(seed, 4); n < variants.size(); n += 4) {
            for (IndexKind kind : IndexKind.values()) {
              Simulation run =
                  new Simulation(seed, layout, metric, kind, variants.get(n), mode)
                      .run(steps, false);
              assertThat(withoutTimes(run))
                  .as("%s, %s", kind, variants.get(n))
                  .isEqualTo(withoutTimes(baseline));
            }
          }
        });
  }

  /** Answers come later, in any order, from a cache that holds no page, a few, or all. */
  @ParameterizedTest
  @MethodSource("cases")
  void shardedPlacesGiveExactResultsOnceSettled(
      Metric metric, Layout layout, Simulation.Mode mode, int number) {
    Seeds.run(
        number,
        i -> {
          long seed = (metric + "/" + layout + i).hashCode();
          long cacheBytes = List.of(0L, 4L, 1000L).get(Math.floorMod(seed, 3));
          Quota quota = seed % 2 == 0 ? Quota.UNLIMITED : Simulation.TINY_QUOTA;
          assertThat(
                  new Simulation(
                          seed,
                          layout,
                          metric,
                          IndexKind.MQRTREE,
                          EngineSettings.defaults(),
                          mode,
                          cacheBytes,
                          quota)
                      .run(120, true)
                      .history)
              .isNotEmpty();
        });
  }

  /** Users are throttled all the time, and most searches are given up and done again in slices. */
  @ParameterizedTest
  @MethodSource("cases")
  void throttledUsersGetExactResultsOnceSettled(
      Metric metric, Layout layout, Simulation.Mode mode, int number) {
    Seeds.run(
        number,
        i -> {
          long seed = (metric + "/" + layout + i).hashCode();
          Simulation run =
              new Simulation(
                      seed,
                      layout,
                      metric,
                      seed % 2 == 0 ? IndexKind.RTREE : IndexKind.MQRTREE,
                      EngineSettings.defaults(),
                      mode,
                      -1,
                      Simulation.TINY_QUOTA)
                  .run(120, true);
          assertThat(run.history).isNotEmpty();
          if (i == 0) {
            assertThat(run.throttledRounds).isPositive();
          }
        });
  }

  /** Of several changes in one step, which is named as the cause may differ. */
  private static List<Result> withoutTimes(Simulation run) {
    return run.history.values().stream()
        .flatMap(List::stream)
        .map(
            r ->
                new Result(
                    r.user(),
                    r.query(),
                    r.seq(),
                    r.type(),
                    0,
                    r.added(),
                    r.removed(),
                    r.updated(),
                    r.order()))
        .toList();
  }
}
