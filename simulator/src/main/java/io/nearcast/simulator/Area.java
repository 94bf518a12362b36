package io.nearcast.simulator;

import static io.nearcast.index.geometry.Sphere.METRES_PER_DEGREE;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/**
 * The square in which a simulation runs. Positions in it are metres east and north of its
 * south-west corner, and this record converts them to and from the metric's coordinates.
 */
public record Area(Metric metric, Point centre, double side) {
  public static final Point DEFAULT_CENTRE = Point.latLon(30, -97.75);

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

  /** Converts metres to coordinates, rounded to about a centimetre (on a plane, a millimetre). */
  public Point toPoint(double east, double north) {
    if (metric != Metric.GEO) {
      return new Point(
          Math.rint((centre.x() - side / 2 + east) * 1e3) / 1e3,
          Math.rint((centre.y() - side / 2 + north) * 1e3) / 1e3);
    }
    double lon = Math.IEEEremainder(centre.x() + (east - side / 2) / metresPerDegreeEast(), 360);
    double lat = centre.y() + (north - side / 2) / METRES_PER_DEGREE;
    return new Point(Math.rint(lon * 1e7) / 1e7, Math.rint(lat * 1e7) / 1e7);
  }

  Point toMetres(double x, double y) {
    if (metric != Metric.GEO) {
      return new Point(x - centre.x() + side / 2, y - centre.y() + side / 2);
    }
    return new Point(
        side / 2 + Math.IEEEremainder(x - centre.x(), 360) * metresPerDegreeEast(),
        side / 2 + (y - centre.y()) * METRES_PER_DEGREE);
  }

  public Box bounds() {
    Point low = toPoint(0, 0);
    Point high = toPoint(side, side);
    return new Box(low.x(), low.y(), high.x() < low.x() ? high.x() + 360 : high.x(), high.y());
  }

  /** A square around {@code geoCentre} or, under a planar metric, with its corner at (0, 0). */
  public static Area of(Metric metric, Point geoCentre, double side) {
    return new Area(metric, metric == Metric.GEO ? geoCentre : new Point(side / 2, side / 2), side);
  }

  /** A square around the points, ignoring outliers, with a side of at most {@code largestSide}. */
  public static Area around(Metric metric, List<Point> points, double largestSide) {
    double[] xs = points.stream().mapToDouble(Point::x).sorted().toArray();
    double[] ys = points.stream().mapToDouble(Point::y).sorted().toArray();
    int low = points.size() / 50; // The outer 2% on each side count as outliers.
    int high = points.size() - 1 - low;
    Point middle = new Point((xs[low] + xs[high]) / 2, (ys[low] + ys[high]) / 2);
    boolean geo = metric == Metric.GEO;
    double side =
        (geo ? METRES_PER_DEGREE : 1)
            * Math.max(
                (xs[high] - xs[low]) * (geo ? Math.cos(Math.toRadians(middle.y())) : 1),
                ys[high] - ys[low]);
    // If the points are spread too widely, their middle may be empty, so centre on one of them.
    return side > largestSide
        ? new Area(metric, points.get(points.size() / 2), largestSide)
        : new Area(metric, middle, Math.max(side, 500));
  }

  /** The point that is nearest to the median of each coordinate. */
  public static Point middleOf(List<Point> points) {
    double x = points.stream().mapToDouble(Point::x).sorted().toArray()[points.size() / 2];
    double y = points.stream().mapToDouble(Point::y).sorted().toArray()[points.size() / 2];
    return Collections.min(
        points, Comparator.comparingDouble(point -> Math.hypot(point.x() - x, point.y() - y)));
  }

  private double metresPerDegreeEast() {
    return METRES_PER_DEGREE * Math.cos(Math.toRadians(centre.y()));
  }
}
