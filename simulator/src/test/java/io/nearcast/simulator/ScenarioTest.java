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
import io.nearcast.index.Point;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.locationtech.jts.io.WKTReader;

@Tag("slow")
class ScenarioTest {
  private static Scenario flat(long seed, Distribution distribution, Movement movement) {
    return Scenario.town()
        .withSeed(seed)
        .withArea(Area.of(Metric.EUCLIDEAN, Area.DEFAULT_CENTRE, 1000))
        .withPlaces(4000, distribution)
        .withTraffic(3, 20, 10)
        .withMovement(movement, null, GpsErrors.NONE);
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
    assertThat(travelled).isGreaterThan(18_500);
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
    Places places = new Places(Metric.GEO, IndexKind.RTREE);
    city.fixedPlaces().forEach(place -> places.put(place, 0));
    Engine engine = new Engine(places, EngineSettings.defaults(), result -> {});
    Traffic traffic = city.traffic();
    for (int i = 0; i < 100_000; i++) {
      engine.move(traffic.nextPosition(i % 1000, i));
    }
    assertThat(engine.stats().searches()).isLessThan(10_000);
    assertThat(engine.stats().distancesComputed()).isLessThan(100 * 100_000);
  }

  @Test
  void driversKeepToTheLargestConnectedPartAndTakeTheShortestWay() throws Exception {
    List<Place> lines = new ArrayList<>();
    for (String wkt :
        List.of(
            "LINESTRING(0 0,500 0,1000 0)",
            "MULTILINESTRING((0 0,0 900,1000 900),(1000 900,1000 0))",
            "LINESTRING(400 400,600 400)",
            "POINT(5 5)")) {
      lines.add(Place.of(wkt, new WKTReader().read(wkt), Metric.EUCLIDEAN, Map.of()));
    }
    Scenario scenario = flat(1, Distribution.UNIFORM, Movement.ROADS);
    Roads roads = Roads.of(lines, scenario.area());
    assertThat(roads.shortestPath(new Point(0, 900), new Point(500, 0)))
        .containsExactly(new Point(0, 0), new Point(500, 0));
    Traffic traffic = scenario.withMovement(Movement.ROADS, roads, GpsErrors.NONE).traffic();
    assertThat(IntStream.range(0, 3000).mapToObj(i -> traffic.nextPosition(i % 3, i)))
        .allMatch(at -> at.x() == 0 || at.x() == 1000 || at.y() == 0 || at.y() == 900)
        .anyMatch(at -> at.y() == 900)
        .anyMatch(at -> at.y() == 0);
  }

  @Test
  void realismComesInTheSharesAskedFor() {
    Scenario clean = flat(1, Distribution.UNIFORM, Movement.RANDOM_WALK);
    List<Position> sent = new ArrayList<>();
    Traffic traffic =
        clean.withMovement(Movement.RANDOM_WALK, null, new GpsErrors(0, 0.3, 0.1, 0.2)).traffic();
    IntStream.range(0, 40_000).forEach(i -> traffic.report(0, i, sent::add));
    Function<BiPredicate<Position, Position>, Double> share =
        test ->
            IntStream.range(1, sent.size())
                    .filter(i -> test.test(sent.get(i - 1), sent.get(i)))
                    .count()
                / 40_000.0;
    assertThat(share.apply((a, b) -> b.time() < a.time())).as("late").isBetween(0.08, 0.11);
    assertThat(share.apply(Position::equals)).as("doubled").isBetween(0.17, 0.21);
    assertThat(share.apply((a, b) -> a.x() == b.x() && a.time() != b.time()))
        .as("standing")
        .isBetween(0.22, 0.36);

    Traffic noisy =
        clean
            .withTraffic(1, 0, 0)
            .withMovement(Movement.RANDOM_WALK, null, new GpsErrors(5, 0, 0, 0))
            .traffic();
    double[] xs = IntStream.range(0, 5000).mapToDouble(i -> noisy.nextPosition(0, i).x()).toArray();
    double mean = Arrays.stream(xs).average().orElseThrow();
    assertThat(
            Math.sqrt(Arrays.stream(xs).map(x -> (x - mean) * (x - mean)).average().orElseThrow()))
        .isCloseTo(5, within(0.2));
  }
}
