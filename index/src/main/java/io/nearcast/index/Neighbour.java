package io.nearcast.index;

import java.util.Comparator;

/**
 * A place that a search has found, with its distance from the query point.
 *
 * @param at the point of the place that is nearest to the query point
 * @param distance metres under {@link Metric#GEO}, otherwise the unit of the coordinates. For a
 *     trip on roads, the length of the trip.
 * @param seconds the travel time of a trip on roads; NaN for a straight-line distance
 */
public record Neighbour(Place place, Point at, double distance, double seconds) {
  /** The order of every answer: by distance, or for trips by time, and then by id. */
  public static final Comparator<Neighbour> NEAREST_FIRST =
      (a, b) -> {
        int byRank = Double.compare(a.rank(), b.rank());
        return byRank != 0 ? byRank : a.id().compareTo(b.id());
      };

  /** A neighbour at a straight-line distance, with no travel time. */
  public Neighbour(Place place, Point at, double distance) {
    this(place, at, distance, Double.NaN);
  }

  /** Whether this neighbour was reached on roads, and so has a travel time in {@link #seconds}. */
  public boolean isTrip() {
    return !Double.isNaN(seconds);
  }

  private double rank() {
    return isTrip() ? seconds : distance;
  }

  public String id() {
    return place.id();
  }
}
