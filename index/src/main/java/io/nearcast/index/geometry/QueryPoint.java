package io.nearcast.index.geometry;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;

/**
 * The movable point from which a search measures distances under one metric. Not thread-safe.
 *
 * <p>{@link #distance(Place)} defines the order of every answer. Each bound, such as minDistance or
 * maxDistance, holds against that computed value, rounding included.
 */
public abstract sealed class QueryPoint permits GeoQueryPoint, FlatQueryPoint {

  public double x;
  public double y;

  public static QueryPoint of(Metric metric) {
    return metric == Metric.GEO ? new GeoQueryPoint() : new FlatQueryPoint(metric);
  }

  public void moveTo(double x, double y) {
    this.x = x;
    this.y = y;
  }

  /** Like {@link #moveTo}, but skips the trigonometry if the position is unchanged. */
  public final QueryPoint at(double otherX, double otherY) {
    if (x != otherX || y != otherY) {
      moveTo(otherX, otherY);
    }
    return this;
  }

  public final double x() {
    return x;
  }

  public final double y() {
    return y;
  }

  public final double distance(Place place) {
    Shape shape = place.shape();
    return shape == null ? pointDistance(place) : shape.nearest(this).distance;
  }

  abstract double pointDistance(Place place);

  /** Returns exactly what {@link #distance(Place)} would for a point at these coordinates. */
  public abstract double distance(double otherX, double otherY);

  /** An upper bound on the rounding error of a sum of a few distances of up to this size. */
  public final double roundingError(double distance) {
    return roundingError(x, y, distance);
  }

  /** The same bound on the rounding error, for distances measured from another position. */
  public abstract double roundingError(double fromX, double fromY, double distance);

  /** A lower bound on the distance to the box's boundary, or 0 if this point is outside. */
  public final double edgeDistance(Box box) {
    return edgeDistance(box.minX(), box.minY(), box.maxX(), box.maxY());
  }

  public final double maxDistance(Box box) {
    return maxDistance(box.minX(), box.minY(), box.maxX(), box.maxY());
  }

  /** Writes the west, south, east and north of {@link #boxAround(double)} into an array. */
  public abstract void boxAround(double radius, double[] into);

  /** A box around every point within the radius. Under geo it may pass beyond longitude 180. */
  public final Box boxAround(double radius) {
    double[] sides = new double[4];
    boxAround(radius, sides);
    return new Box(sides[0], sides[1], sides[2], sides[3]);
  }

  public final Neighbour neighbour(Place place, double distance) {
    Shape shape = place.shape();
    return new Neighbour(
        place,
        shape == null ? new Point(place.x(), place.y()) : shape.nearest(this).point.get(),
        distance);
  }

  public final double minDistance(Box box) {
    return minDistance(box.minX(), box.minY(), box.maxX(), box.maxY());
  }

  /** The distance to the box's nearest point. It costs more than the bound {@link #minDistance}. */
  double exactDistance(Box box) {
    return minDistance(box);
  }

  /** A new query point with the same metric. */
  abstract QueryPoint copyAt(Point point);

  /** The point at a fraction of a shortest way between two points. Antipodes have many. */
  public abstract Point between(Point from, Point to, double fraction);

  /** The initial bearing to the point, in degrees clockwise from north. */
  public abstract double bearingTo(Point point);

  /** By how many degrees the bearing of a point in the box can differ from that of its centre. */
  public abstract double halfAngle(Point centre, Box box);

  public abstract double minDistance(double minX, double minY, double maxX, double maxY);

  public abstract double maxDistance(double minX, double minY, double maxX, double maxY);

  public abstract double edgeDistance(double minX, double minY, double maxX, double maxY);

  static double gap(double value, double min, double max) {
    return value < min ? min - value : value > max ? value - max : 0;
  }
}
