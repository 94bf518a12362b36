package io.nearcast.index.geometry;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;

/**
 * A {@link QueryPoint} for the planar metrics. Bounds on boxes use the same rounded operations as
 * distances, and each operation is monotonic, so the bounds need no margin for rounding.
 */
final class FlatQueryPoint extends QueryPoint {
  final Metric metric;

  FlatQueryPoint(Metric metric) {
    this.metric = metric;
  }

  double length(double dx, double dy) {
    if (metric == Metric.EUCLIDEAN) {
      return Math.sqrt(dx * dx + dy * dy);
    }
    return metric == Metric.MANHATTAN
        ? Math.abs(dx) + Math.abs(dy)
        : Math.max(Math.abs(dx), Math.abs(dy));
  }

  @Override
  double pointDistance(Place place) {
    return length(place.x() - x, place.y() - y);
  }

  @Override
  public double distance(double otherX, double otherY) {
    return length(otherX - x, otherY - y);
  }

  /** The second term covers a shape's rounded nearest point, and the third covers underflow. */
  @Override
  public double roundingError(double fromX, double fromY, double distance) {
    return distance * 1e-12 + (Math.abs(fromX) + Math.abs(fromY)) * 4e-15 + 1e-150;
  }

  @Override
  public void boxAround(double radius, double[] into) {
    double r = radius + roundingError(radius);
    into[0] = Math.nextDown(x - r);
    into[1] = Math.nextDown(y - r);
    into[2] = Math.nextUp(x + r);
    into[3] = Math.nextUp(y + r);
  }

  @Override
  public double minDistance(double minX, double minY, double maxX, double maxY) {
    return length(gap(x, minX, maxX), gap(y, minY, maxY));
  }

  @Override
  public double maxDistance(double minX, double minY, double maxX, double maxY) {
    return length(Math.max(x - minX, maxX - x), Math.max(y - minY, maxY - y));
  }

  @Override
  public double edgeDistance(double minX, double minY, double maxX, double maxY) {
    double edge = Math.min(Math.min(x - minX, maxX - x), Math.min(y - minY, maxY - y));
    return edge > 0 ? length(edge, 0) : 0;
  }

  @Override
  public double bearingTo(Point point) {
    return Math.toDegrees(Math.atan2(point.x() - x, point.y() - y));
  }

  /** Half the angle that the circle around the box subtends, or 180 from within or near it. */
  @Override
  public double halfAngle(Point centre, Box box) {
    double radius =
        Math.hypot(
            Math.max(centre.x() - box.minX(), box.maxX() - centre.x()),
            Math.max(centre.y() - box.minY(), box.maxY() - centre.y()));
    double sine = radius / Math.hypot(centre.x() - x, centre.y() - y);
    return sine < 0.99 ? Math.toDegrees(Math.asin(sine)) : 180;
  }

  @Override
  QueryPoint copyAt(Point point) {
    return new FlatQueryPoint(metric).at(point.x(), point.y());
  }

  @Override
  public Point between(Point from, Point to, double fraction) {
    return new Point(
        from.x() + fraction * (to.x() - from.x()), from.y() + fraction * (to.y() - from.y()));
  }
}
