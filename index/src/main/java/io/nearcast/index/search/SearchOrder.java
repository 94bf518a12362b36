package io.nearcast.index.search;

import io.nearcast.index.Place;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.geometry.Shape;
import io.nearcast.index.tree.Entry;

/**
 * Gives each tree entry its sort key under a {@link Search} (smallest first), or {@link #EXCLUDED}.
 * {@link BestFirst} and {@link DepthFirst} both use it, so they agree on every option.
 */
final class SearchOrder {
  static final double EXCLUDED = Double.POSITIVE_INFINITY;

  private final QueryPoint origin;
  private final SearchCounters work;
  Search search = Search.nearest();

  SearchOrder(QueryPoint origin, SearchCounters work) {
    this.origin = origin;
    this.work = work;
  }

  /**
   * A lower bound on the keys in the entry, whose box is {@code near} away. An approximate search
   * raises the bound by a factor of 1 + epsilon, so that it opens fewer nodes.
   */
  double boxKey(Entry entry, double near) {
    double far =
        search.isFarthestFirst() || near < search.minDistance()
            ? origin.maxDistance(entry.box())
            : near;
    if (near > search.maxDistance()
        || far < search.minDistance()
        || (search.hasBoxOrSector() && !mayHold(entry))) {
      return EXCLUDED;
    }
    return search.isFarthestFirst() ? -far / search.epsilonFactor() : near * search.epsilonFactor();
  }

  double boxKey(Entry entry) {
    return boxKey(
        entry, origin.minDistance(entry.minX(), entry.minY(), entry.maxX(), entry.maxY()));
  }

  private boolean mayHold(Entry entry) {
    return (search.windows().isEmpty()
            || search.windows().stream().anyMatch(window -> window.meets(entry)))
        && (search.sector() == null || search.sector().mayHold(origin, entry));
  }

  /** The key of a place that has already passed the search's filter. */
  double placeKey(Place place) {
    work.distancesComputed++;
    double distance = origin.distance(place);
    if (distance < search.minDistance()
        || distance > search.maxDistance()
        || (search.hasBoxOrSector() && !holds(place, distance))) {
      return EXCLUDED;
    }
    return search.isFarthestFirst() ? -distance : distance;
  }

  private boolean holds(Place place, double distance) {
    Shape shape = place.shape();
    return (search.windows().isEmpty()
            || search.windows().stream()
                .anyMatch(
                    window -> shape == null ? window.meets(place) : shape.touches(window, origin)))
        && (search.sector() == null
            || search.sector().holds(origin, origin.neighbour(place, distance)));
  }
}
