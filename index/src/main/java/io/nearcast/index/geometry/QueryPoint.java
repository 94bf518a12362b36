package io.nearcast.index.geometry;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;

/**
 * A movable point that measures distances under one metric. For one thread at a time.
 *
 * <p>{@link #distance(Place)} defines the order of every answer. Each bound holds against that
 * computed value, rounding included.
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

  /** Moves unless it is there already, since moving may take trigonometry. */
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

  /** The same value as for a point there. */
  public abstract double distance(double otherX, double otherY);

  /** More than the rounding error of a sum of a few distances of up to this size. */
  public final double allowance(double distance) {
    return allowance(x, y, distance);
  }

  /** The same for a probe somewhere else. */
  public abstract double allowance(double fromX, double fromY, double distance);

  /** No place outside the box, or on its sides, is nearer than this. 0 from outside. */
  public final double edgeDistance(Box box) {
    return edgeDistance(box.minX(), box.minY(), box.maxX(), box.maxY());
  }

  /** No place in the box is farther than this. */
  public final double maxDistance(Box box) {
    return maxDistance(box.minX(), box.minY(), box.maxX(), box.maxY());
  }

  /** As {@link #reach(double)}, without allocating: west, south, east and north. */
  public abstract void reach(double radius, double[] into);

  /** A box around every point within the radius. Under geo it may pass beyond longitude 180. */
  public final Box reach(double radius) {
    double[] sides = new double[4];
    reach(radius, sides);
    return new Box(sides[0], sides[1], sides[2], sides[3]);
  }

  public final Neighbour neighbour(Place place, double distance) {
    Shape shape = place.shape();
    return new Neighbour(
        place,
        shape == null ? new Point(place.x(), place.y()) : shape.nearest(this).point.get(),
        distance);
  }

  /** No place in the box is nearer than this. */
  public final double minDistance(Box box) {
    return minDistance(box.minX(), box.minY(), box.maxX(), box.maxY());
  }

  /** The direction in which to set off for the point, in degrees clockwise from north. */
  public abstract double bearingTo(Point point);

  /** By how many degrees the bearing of a point in the box can differ from that of its centre. */
  public abstract double halfAngle(Point centre, Box box);

  public abstract double minDistance(double minX, double minY, double maxX, double maxY);

  public abstract double maxDistance(double minX, double minY, double maxX, double maxY);

  public abstract double edgeDistance(double minX, double minY, double maxX, double maxY);

  /** How far a value lies outside a range. */
  static double gap(double value, double min, double max) {
    return value < min ? min - value : value > max ? value - max : 0;
  }
}
