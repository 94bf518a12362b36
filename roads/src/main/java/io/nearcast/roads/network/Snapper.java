package io.nearcast.roads.network;

import io.nearcast.index.geometry.Sphere;
import io.nearcast.roads.network.ModeNetwork.SnappedPoint;
import java.util.ArrayList;
import java.util.List;

/**
 * Snaps one location to the roads. Without a heading, it takes the nearest point of an open road.
 * With a heading, it takes the nearest road that is open in about that direction, unless that road
 * is much farther away than the nearest of all.
 */
final class Snapper {
  private static final double FARTHEST_METRES = 250;

  /** How much farther a road with the right heading may be: more than a typical GPS error. */
  private static final double DETOUR_METRES = 25;

  /** Roads whose distances differ by less than this are equally near, as at a junction. */
  private static final double TIE_METRES = 0.001;

  private static final double MIN_AGREEMENT = Math.cos(Math.toRadians(45));

  /** Nothing is snapped nearer to a pole, as a search would cover too many grid cells. */
  private static final double HIGHEST_LATITUDE = 88;

  private final ModeNetwork roads;
  private final Streets streets;
  private final double x;
  private final double y;
  private final double metresPerDegreeEast;
  private final boolean hasHeading;
  private final double headingEast;
  private final double headingNorth;
  private final List<Candidate> candidates = new ArrayList<>();
  private double nearest = Double.POSITIVE_INFINITY;
  private double nearestWithHeading = Double.POSITIVE_INFINITY;

  /**
   * A point at the fraction {@code share} of an arc's length, {@code metres} from the location.
   * {@code agreement} is the cosine of the angle between the heading and the arc.
   */
  private record Candidate(int arc, double share, double metres, double agreement) {}

  Snapper(ModeNetwork roads, double x, double y, double heading) {
    this.roads = roads;
    this.x = x;
    this.y = y;
    streets = roads.streets;
    metresPerDegreeEast = Sphere.METRES_PER_DEGREE * Math.cos(Math.toRadians(y));
    hasHeading = !Double.isNaN(heading);
    headingEast = hasHeading ? Math.sin(Math.toRadians(heading)) : 0;
    headingNorth = hasHeading ? Math.cos(Math.toRadians(heading)) : 0;
  }

  List<SnappedPoint> snap() {
    double radius = 0;
    while (radius < searchRadius() && Math.abs(y) <= HIGHEST_LATITUDE) {
      radius = Math.min(searchRadius(), Math.max(12, 3 * radius));
      roads.grid.near(
          x, y, radius / metresPerDegreeEast, radius / Sphere.METRES_PER_DEGREE, this::consider);
    }
    boolean fits = nearestWithHeading <= nearest + DETOUR_METRES;
    double limit = (fits ? nearestWithHeading : nearest) + TIE_METRES;
    candidates.removeIf(one -> one.metres() > limit || (fits && one.agreement() < MIN_AGREEMENT));
    if (hasHeading && !fits && candidates.stream().anyMatch(one -> one.agreement() > 0)) {
      candidates.removeIf(one -> one.agreement() <= 0);
    }
    List<SnappedPoint> points = new ArrayList<>(2);
    for (Candidate one : candidates) {
      SnappedPoint point =
          new SnappedPoint(
              one.arc(), one.share(), TripCost.share(roads.cost(one.arc()), one.share()));
      if (!points.contains(point)) {
        points.add(point);
      }
    }
    return points;
  }

  /** Returns the distance in metres beyond which no road can change the outcome any more. */
  private double searchRadius() {
    return Math.min(
        FARTHEST_METRES,
        TIE_METRES
            + (hasHeading ? Math.min(nearestWithHeading, nearest + DETOUR_METRES) : nearest));
  }

  /** Adds the nearest point of the segment from street point p to p + 1, once for each arc. */
  private void consider(int p) {
    double east = metresPerDegreeEast * Streets.degreesEast(x, streets.x(p));
    double north = Sphere.METRES_PER_DEGREE * (streets.y(p) - y);
    double runEast = metresPerDegreeEast * Streets.degreesEast(streets.x(p), streets.x(p + 1));
    double runNorth = Sphere.METRES_PER_DEGREE * (streets.y(p + 1) - streets.y(p));
    double square = runEast * runEast + runNorth * runNorth;
    double part = square == 0 ? 0 : -(east * runEast + north * runNorth) / square;
    part = part < 0 ? 0 : part > 1 ? 1 : part;
    east += part * runEast;
    north += part * runNorth;
    double metres = Math.sqrt(east * east + north * north);
    if (metres > searchRadius()) {
      return;
    }
    int street = streets.streetOf[p];
    double before = (1 - part) * streets.metresBefore[p] + part * streets.metresBefore[p + 1];
    double share = streets.metres(street) == 0 ? 0 : Math.min(1, before / streets.metres(street));
    double agreement =
        square == 0 ? 0 : (runEast * headingEast + runNorth * headingNorth) / Math.sqrt(square);
    add(2 * street, share, metres, agreement);
    add(2 * street + 1, 1 - share, metres, -agreement);
  }

  private void add(int arc, double share, double metres, double agreement) {
    if (roads.isOpen(arc)) {
      Candidate one =
          new Candidate(arc, share, metres, roads.turnsOnTheSpot ? Math.abs(agreement) : agreement);
      candidates.add(one);
      nearest = Math.min(nearest, metres);
      nearestWithHeading =
          one.agreement() >= MIN_AGREEMENT
              ? Math.min(nearestWithHeading, metres)
              : nearestWithHeading;
    }
  }
}
