package io.nearcast.app;

import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.simulator.Area;
import io.nearcast.simulator.Distribution;
import io.nearcast.simulator.Movement;
import io.nearcast.simulator.Scenario;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The simulated world. What is not given comes from the command's preset. */
final class ScenarioOptions {
  @Option(
      names = "--seed",
      paramLabel = "N",
      order = 20,
      description = "One seed always gives the same world. Default: 1.")
  private long seed = 1;

  @Option(
      names = "--place-count",
      paramLabel = "N",
      order = 21,
      description = "Places that stand still.")
  private @Nullable Integer places;

  @Option(
      names = "--distribution",
      paramLabel = "NAME",
      order = 22,
      description = "uniform, exponential or clustered.")
  private @Nullable Distribution distribution;

  @Option(
      names = "--users",
      paramLabel = "N",
      order = 23,
      description = "Users, each of whom reports once a step.")
  private @Nullable Integer users;

  @Option(
      names = "--moving-places",
      paramLabel = "N",
      order = 24,
      description = "Taxis, whose property \"state\" is free or busy.")
  private @Nullable Integer movingPlaces;

  @Option(
      names = "--movement",
      paramLabel = "NAME",
      order = 25,
      description = "random-walk, waypoint or diagonal.")
  private @Nullable Movement movement;

  @Option(
      names = "--step",
      paramLabel = "METRES",
      order = 26,
      description = "How far each gets between two reports.")
  private @Nullable Double step;

  @Option(
      names = "--size",
      paramLabel = "METRES",
      order = 27,
      description = "The side of the square area.")
  private @Nullable Double side;

  @Option(
      names = "--centre",
      paramLabel = "LAT,LON",
      order = 28,
      description = "Of the area. Default: 30,-97.75.")
  private @Nullable String centre;

  Scenario over(Scenario preset, Metric metric) {
    Point middle =
        centre == null ? preset.area().centre() : Converters.point("--centre", centre, Metric.GEO);
    return new Scenario(
        seed,
        new Area(metric, middle, Objects.requireNonNullElse(side, preset.area().side())),
        Objects.requireNonNullElse(places, preset.places()),
        Objects.requireNonNullElse(distribution, preset.distribution()),
        Objects.requireNonNullElse(users, preset.users()),
        Objects.requireNonNullElse(movingPlaces, preset.movingPlaces()),
        Objects.requireNonNullElse(movement, preset.movement()),
        Objects.requireNonNullElse(step, preset.stepMetres()));
  }
}
