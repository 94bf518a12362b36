package io.nearcast.simulator;

import io.nearcast.index.Metric;
import io.nearcast.index.Point;

/**
 * The square in which a simulation happens. It works in metres east and north of its south-west
 * corner, and converts them to the metric's coordinates.
 *
 * @param centre under geo; a flat square starts at 0, 0
 */
public record Area(Metric metric, Point centre, double side) {
  public static final Point DEFAULT_CENTRE = Point.latLon(30, -97.75);
  private static final double METRES_PER_DEGREE = 6_371_008.8 * Math.PI / 180;

  public Area {
    if (!(side > 0 && side <= 1e9)) {
      throw new IllegalArgumentException(
          "the area's side must be above 0 and at most 1e9, but is " + side);
    }
    if (metric == Metric.GEO
        && !(Math.abs(centre.y()) + side / 2 / METRES_PER_DEGREE < 89
            && Math.abs(centre.x()) <= 180)) {
      throw new IllegalArgumentException(
          "the area must stay below latitude 89, with its centre within longitude 180");
    }
  }

  /** Rounded to about a centimetre, as a good receiver reports. */
  public Point toPoint(double east, double north) {
    if (metric != Metric.GEO) {
      return new Point(Math.rint(east * 1e3) / 1e3, Math.rint(north * 1e3) / 1e3);
    }
    double lon = Math.IEEEremainder(centre.x() + (east - side / 2) / metresPerDegreeEast(), 360);
    double lat = centre.y() + (north - side / 2) / METRES_PER_DEGREE;
    return new Point(Math.rint(lon * 1e7) / 1e7, Math.rint(lat * 1e7) / 1e7);
  }

  private double metresPerDegreeEast() {
    return METRES_PER_DEGREE * Math.cos(Math.toRadians(centre.y()));
  }
}
