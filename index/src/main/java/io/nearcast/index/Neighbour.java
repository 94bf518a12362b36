package io.nearcast.index;

import java.util.Comparator;

/**
 * A place as seen from somewhere.
 *
 * @param at the point of the place that is nearest to the viewer
 * @param distance metres under {@link Metric#GEO}, otherwise the unit of the coordinates
 */
public record Neighbour(Place place, Point at, double distance) {
  /** The order of every answer: by distance, then by id. */
  public static final Comparator<Neighbour> NEAREST_FIRST =
      Comparator.comparingDouble(Neighbour::distance).thenComparing(Neighbour::id);

  public String id() {
    return place.id();
  }
}
