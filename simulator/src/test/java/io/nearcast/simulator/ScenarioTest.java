package io.nearcast.simulator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.index.Box;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ScenarioTest {
  private static Scenario flat(long seed, Distribution distribution, Movement movement) {
    return new Scenario(
        seed,
        new Area(Metric.EUCLIDEAN, Area.DEFAULT_CENTRE, 1000),
        4000,
        distribution,
        3,
        20,
        movement,
        10);
  }

  @Test
  void aSeedAlwaysGivesTheSameFiles(@TempDir Path folder) throws IOException {
    List<Path> first =
        ScenarioFiles.write(
            flat(1, Distribution.CLUSTERED, Movement.WAYPOINT), 5, folder.resolve("a"));
    List<Path> again =
        ScenarioFiles.write(
            flat(1, Distribution.CLUSTERED, Movement.WAYPOINT), 5, folder.resolve("b"));
    List<Path> other =
        ScenarioFiles.write(
            flat(2, Distribution.CLUSTERED, Movement.WAYPOINT), 5, folder.resolve("c"));
    for (int i = 0; i < 3; i++) {
      assertThat(Files.readString(first.get(i)))
          .isEqualTo(Files.readString(again.get(i)))
          .isNotEqualTo(Files.readString(other.get(i)));
    }
    assertThat(Files.readAllLines(first.get(2))).hasSize(101).startsWith("id,x,y,time,state");
  }

  /** The share of 2,500 cells that hold a place tells the three apart. */
  @ParameterizedTest
  @CsvSource({"UNIFORM,0.75,0.85", "CLUSTERED,0.2,0.4", "EXPONENTIAL,0.42,0.55"})
  void placesAreSpreadAsNamed(Distribution distribution, double least, double most) {
    List<Place> places = flat(1, distribution, Movement.DIAGONAL).fixedPlaces().toList();
    assertThat(places).allMatch(new Box(0, 0, 1000, 1000)::meets);
    assertThat(
            places.stream()
                    .map(place -> List.of((int) (place.x() / 20), (int) (place.y() / 20)))
                    .distinct()
                    .count()
                / 2500.0)
        .isBetween(least, most);
  }

  @ParameterizedTest
  @EnumSource(Movement.class)
  void usersKeepToTheirStepAndTheArea(Movement movement) {
    Traffic traffic = flat(1, Distribution.UNIFORM, movement).traffic();
    Position last = traffic.nextPosition(0, 0);
    double travelled = 0;
    for (int i = 0; i < 2000; i++) {
      Position next = traffic.nextPosition(0, i);
      double step = Math.hypot(next.x() - last.x(), next.y() - last.y());
      assertThat(step).isLessThan(10.01);
      assertThat(List.of(next.x(), next.y())).allMatch(value -> value >= 0 && value <= 1000);
      travelled += step;
      last = next;
    }
    assertThat(travelled).isGreaterThan(19_000);
  }

  @Test
  void cityUsersAreTenMetresApartOnTheSphere() {
    Traffic traffic = Scenario.city().traffic();
    Position a = traffic.nextPosition(7, 0);
    Position b = traffic.nextPosition(7, 1);
    assertThat(new FullScan("geo").distance(new Spot("", a.x(), a.y()), new Spot("", b.x(), b.y())))
        .isCloseTo(10, within(0.1));
  }

  @Test
  void onTheCityWorkloadFewPositionsSearch() {
    Scenario city = Scenario.city();
    Places places = new Places(Metric.GEO, IndexKind.MQRTREE);
    city.fixedPlaces().forEach(place -> places.put(place, 0));
    Engine engine = new Engine(places, EngineSettings.defaults(), result -> {});
    Traffic traffic = city.traffic();
    for (int i = 0; i < 100_000; i++) {
      engine.move(traffic.nextPosition(i % 1000, i));
    }
    assertThat(engine.stats().searches()).isLessThan(10_000);
    assertThat(engine.stats().distancesComputed()).isLessThan(100 * 100_000);
  }
}
