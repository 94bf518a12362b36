package io.nearcast.index.geometry;

import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import org.jspecify.annotations.Nullable;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.GeometryFactory;

/**
 * The shortest line between two successive positions. Under the geo metric it is a great circle.
 */
public final class Leg {
  /** Between points that are nearer than this to opposite, the shortest line is not defined. */
  private static final double ANTIPODAL_METRES = 10;

  public final Point from;
  public final Point to;
  public final double length;
  private final Metric metric;
  private final QueryPoint origin;
  private @Nullable Shape line;

  public Leg(Metric metric, Point from, Point to) {
    this.metric = metric;
    this.from = from;
    this.to = to;
    origin = QueryPoint.of(metric);
    length = origin.at(from.x(), from.y()).distance(to.x(), to.y());
  }

  /** False if the two positions are the same, or on opposite sides of the globe. */
  public boolean exists() {
    return length > 0
        && (metric != Metric.GEO || length < Sphere.HALF_CIRCUMFERENCE - ANTIPODAL_METRES);
  }

  public Point pointAt(double distance) {
    return distance == 0 ? from : origin.between(from, to, distance / length);
  }

  /** Whether the line touches a place that has neither of its ends. The line must exist. */
  public boolean touches(Place place) {
    if (line == null) {
      Coordinate[] ends = {new Coordinate(from.x(), from.y()), new Coordinate(to.x(), to.y())};
      line = new Shape(metric, new GeometryFactory().createLineString(ends));
    }
    Shape shape = place.shape();
    if (!line.bounds.meets(place)) {
      return false;
    }
    if (shape != null && shape.radius == 0) {
      return shape.anyEdge(line.bounds, (chain, edge) -> chain.crosses(edge, from, to));
    }
    Point centre = shape == null ? new Point(place.x(), place.y()) : shape.centre();
    return line.nearest(origin.at(centre.x(), centre.y())).distance <= place.radius();
  }
}
