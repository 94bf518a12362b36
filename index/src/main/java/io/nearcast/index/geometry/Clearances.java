package io.nearcast.index.geometry;

/**
 * Decides whether a location is within a distance of a place, and how far it can move before that
 * changes. The decision is always the one that {@link QueryPoint#distance(Place)} gives. Not
 * thread-safe.
 */
public final class Clearances {
  private final QueryPoint origin;
  private final boolean usesOutlines;

  public Clearances(Metric metric) {
    origin = QueryPoint.of(metric);
    usesOutlines = metric == Metric.GEO || metric == Metric.EUCLIDEAN;
  }

  /**
   * The result is above 0 if the place is farther away than the limit, and otherwise at most 0. Any
   * move that is shorter than the result's magnitude keeps its sign.
   */
  public double of(Place place, double x, double y, double limit) {
    Shape shape = place.shape();
    double rough = shape != null && shape.radius == 0 && usesOutlines ? shape.outline().clearance(x, y, limit) : Double.NaN;
    double rounding = 4 * origin.roundingError(x, y, limit);
    if (Math.abs(rough) > rounding) {
      return rough - Math.copySign(rounding, rough);
    }
    double distance = origin.at(x, y).distance(place);
    double depth = distance == 0 && shape != null ? shape.depth(origin) : 0;
    double room = Math.abs(distance - limit) + depth;
    room -= rounding + 4 * origin.roundingError(distance + depth + place.radius());
    return distance > limit ? Math.max(Double.MIN_VALUE, room) : Math.min(0, -room);
  }
}
