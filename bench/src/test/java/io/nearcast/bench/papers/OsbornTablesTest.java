package io.nearcast.bench.papers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Strategy;
import io.nearcast.index.IndexKind;
import io.nearcast.simulator.Distribution;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Counts of work on the paper's workload, over 20 seeds. */
@Tag("slow")
class OsbornTablesTest {
  @ParameterizedTest
  @CsvSource({"10000,0.87", "100000,0.95"})
  void uncappedRegionsLastAsPublishedAndCappedOnesCostFarLess(int places, double publishedShare) {
    List<Places> worlds =
        new OsbornTables(20).worlds(places, Distribution.UNIFORM, IndexKind.MQRTREE);
    for (Strategy strategy : List.of(Strategy.PARENT, Strategy.ROOT)) {
      EngineSettings uncapped =
          EngineSettings.defaults()
              .withK(1)
              .withStrategy(strategy)
              .withRegionCap(EngineSettings.NO_CAP);
      assertThat(OsbornTables.measure(worlds, uncapped).kept())
          .isCloseTo(publishedShare, within(0.05));
    }
    assertThat(OsbornTables.measure(worlds, EngineSettings.defaults().withK(1)).nodes())
        .isLessThan(404.0 / 20);
  }
}
