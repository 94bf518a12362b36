package io.nearcast.app.options;

import io.nearcast.app.search.Arguments;
import io.nearcast.files.loading.FileLoader;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.simulator.Area;
import io.nearcast.simulator.Distribution;
import io.nearcast.simulator.GpsErrors;
import io.nearcast.simulator.Movement;
import io.nearcast.simulator.Roads;
import io.nearcast.simulator.Scenario;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The command-line options for a simulated scenario. They override the command's preset. */
public final class ScenarioOptions {
  private static final double MAX_ROAD_AREA_SIDE_METRES = 500_000;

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
      description = "random-walk, waypoint, diagonal, or roads (a generated street grid).")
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

  @Option(
      names = "--roads",
      paramLabel = "FILE",
      arity = "1..*",
      order = 25,
      description = "Drive on the largest connected part of these lines, by shortest paths.")
  private List<String> roadFiles = new ArrayList<>();

  @Option(
      names = "--gps-noise",
      paramLabel = "METRES",
      order = 29,
      description = "The standard deviation of each fix. Default: 0.")
  private double noise;

  @Option(
      names = "--stops",
      paramLabel = "SHARE",
      order = 29,
      description = "The share of the time spent standing still, 0 to 1. Default: 0.")
  private double stops;

  @Option(
      names = "--late",
      paramLabel = "SHARE",
      order = 29,
      description = "The share of positions sent after the next one. Default: 0.")
  private double late;

  @Option(
      names = "--doubled",
      paramLabel = "SHARE",
      order = 29,
      description = "The share of positions sent twice. Default: 0.")
  private double doubled;

  public Scenario applyTo(Scenario preset, Metric metric, Supplier<FileLoader> loader) {
    GpsErrors gpsErrors = new GpsErrors(noise, stops, late, doubled);
    List<Place> lines =
        roadFiles.isEmpty()
            ? List.of()
            : loader.get().places(roadFiles).stream()
                .flatMap(road -> Stream.ofNullable(road.place()))
                .toList();
    Area area = preset.area();
    if (!lines.isEmpty()) {
      area =
          Area.around(
              metric,
              lines.stream().map(line -> new Point(line.x(), line.y())).toList(),
              MAX_ROAD_AREA_SIDE_METRES);
    } else if (centre != null || side != null || metric != area.metric()) {
      area =
          Area.of(
              metric,
              centre == null ? area.centre() : Arguments.point("--centre", centre, Metric.GEO),
              Objects.requireNonNullElse(side, area.side()));
    }
    return preset
        .withSeed(seed)
        .withArea(area)
        .withPlaces(
            Objects.requireNonNullElse(places, preset.places()),
            Objects.requireNonNullElse(distribution, preset.distribution()))
        .withTraffic(
            Objects.requireNonNullElse(users, preset.users()),
            Objects.requireNonNullElse(movingPlaces, preset.movingPlaces()),
            Objects.requireNonNullElse(step, preset.stepMetres()))
        .withMovement(
            lines.isEmpty()
                ? Objects.requireNonNullElse(movement, preset.movement())
                : Movement.ROADS,
            lines.isEmpty() ? null : Roads.of(lines, area),
            gpsErrors);
  }
}
