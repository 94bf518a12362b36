package io.nearcast.simulator;

import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The settings of a simulated world of places, users and taxis. The seed makes it reproducible.
 *
 * @param movingPlaces the number of taxis, which move like users and switch between free and busy
 * @param stepMetres how far each user and taxi travels between two reports
 * @param roads the roads for {@link Movement#ROADS}, or null for a generated street grid
 */
public record Scenario(
    long seed,
    Area area,
    int places,
    Distribution distribution,
    int users,
    int movingPlaces,
    double stepMetres,
    Movement movement,
    @Nullable Roads roads,
    GpsErrors errors) {
  public Scenario {
    if (places < 0 || users < 0 || movingPlaces < 0) {
      throw new IllegalArgumentException("the numbers of places and users must not be negative");
    }
    if (!(stepMetres >= 0 && stepMetres <= 1e6)) {
      throw new IllegalArgumentException(
          "the step must be between 0 and 1000000, but is " + stepMetres);
    }
  }

  /** The baseline: 1,000,000 places over 100 km by 100 km, and 10,000 users in steps of 10 m. */
  public static Scenario city() {
    return new Scenario(
        /* seed= */ 1,
        new Area(Metric.GEO, Area.DEFAULT_CENTRE, 100_000),
        /* places= */ 1_000_000,
        Distribution.UNIFORM,
        /* users= */ 10_000,
        /* movingPlaces= */ 0,
        /* stepMetres= */ 10,
        Movement.RANDOM_WALK,
        /* roads= */ null,
        GpsErrors.NONE);
  }

  /** A scenario as dense as {@link #city}, on a hundredth of its area. */
  public static Scenario town() {
    return city()
        .withArea(new Area(Metric.GEO, Area.DEFAULT_CENTRE, 10_000))
        .withPlaces(10_000, Distribution.UNIFORM)
        .withTraffic(100, 0, 10);
  }

  /** Taxis and half as many riders, all moving 10 m a step, as dense as the city's places. */
  public static Scenario rushHour(int taxis) {
    return city()
        .withArea(new Area(Metric.GEO, Area.DEFAULT_CENTRE, 14_000 * Math.sqrt(taxis / 20_000.0)))
        .withPlaces(0, Distribution.UNIFORM)
        .withTraffic(taxis / 2, taxis, 10);
  }

  /** 60 riders and 500 taxis on the streets of 4 km by 4 km. */
  public static Scenario taxis() {
    return city()
        .withArea(new Area(Metric.GEO, Area.DEFAULT_CENTRE, 4000))
        .withPlaces(0, Distribution.UNIFORM)
        .withTraffic(60, 500, 12)
        .withMovement(Movement.ROADS, null, GpsErrors.NONE);
  }

  public Scenario withSeed(long seed) {
    return new Scenario(
        seed, area, places, distribution, users, movingPlaces, stepMetres, movement, roads, errors);
  }

  public Scenario withArea(Area area) {
    return new Scenario(
        seed, area, places, distribution, users, movingPlaces, stepMetres, movement, roads, errors);
  }

  public Scenario withPlaces(int places, Distribution distribution) {
    return new Scenario(
        seed, area, places, distribution, users, movingPlaces, stepMetres, movement, roads, errors);
  }

  public Scenario withTraffic(int users, int movingPlaces, double stepMetres) {
    return new Scenario(
        seed, area, places, distribution, users, movingPlaces, stepMetres, movement, roads, errors);
  }

  public Scenario withMovement(Movement movement, @Nullable Roads roads, GpsErrors errors) {
    return new Scenario(
        seed, area, places, distribution, users, movingPlaces, stepMetres, movement, roads, errors);
  }

  /** The places that never move, named p1, p2 and so on. */
  public Stream<Place> fixedPlaces() {
    Supplier<Point> locations =
        distribution.sampler(area.side(), seed, new SplittableRandom(seed).split());
    return IntStream.rangeClosed(1, places)
        .mapToObj(
            number -> {
              Point location = locations.get();
              return Place.of("p" + number, area.toPoint(location.x(), location.y()));
            });
  }

  public Traffic traffic() {
    return new Traffic(this, null);
  }

  /** Creates traffic on a road network, ignoring {@link #movement}. Taxis then have a heading. */
  public Traffic traffic(RoadMovement streets) {
    return new Traffic(this, streets);
  }
}
