package io.nearcast.index.geometry;

import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import org.jspecify.annotations.Nullable;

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
   * Returns what {@link #of} reads first. A caller that keeps it saves loading the place each time.
   */
  public @Nullable ProjectedOutline outlineOf(Place place) {
    Shape shape = place.shape();
    return shape != null && shape.radius == 0 && usesOutlines ? shape.outline() : null;
  }

  /**
   * The result is above 0 if the place is farther away than the limit, and otherwise at most 0. Any
   * move that is shorter than the result's magnitude keeps its sign.
   */
  public double of(
      Place place, @Nullable ProjectedOutline outline, double x, double y, double limit) {
    double rough = outline == null ? Double.NaN : outline.clearance(x, y, limit);
    double rounding = 4 * origin.roundingError(x, y, limit);
    if (Math.abs(rough) > rounding) {
      return rough - Math.copySign(rounding, rough);
    }
    Shape shape = place.shape();
    double distance = origin.at(x, y).distance(place);
    double depth = distance == 0 && shape != null ? shape.depth(origin) : 0;
    double room = Math.abs(distance - limit) + depth;
    room -= rounding + 4 * origin.roundingError(distance + depth + place.radius());
    return distance > limit ? Math.max(Double.MIN_VALUE, room) : Math.min(0, -room);
  }
}
