package io.nearcast.index.search;

import io.nearcast.index.Place;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.geometry.Shape;
import io.nearcast.index.tree.Entry;

/**
 * What a search makes of each entry: a sort key, least first, or {@link #SHUT_OUT}. Both algorithms
 * go through it, so they agree on every option.
 */
final class SearchOrder {
  static final double SHUT_OUT = Double.POSITIVE_INFINITY;

  private final QueryPoint probe;
  private final SearchCounters work;
  Search search = Search.nearest();

  SearchOrder(QueryPoint probe, SearchCounters work) {
    this.probe = probe;
    this.work = work;
  }

  /** No place in the entry's box has a smaller key, or with an epsilon a much smaller one. */
  double boxKey(Entry entry, double near) {
    double far =
        search.isFarthestFirst() || near < search.minDistance()
            ? probe.maxDistance(entry.box())
            : near;
    if (near > search.maxDistance()
        || far < search.minDistance()
        || (search.isLocal() && !mayHold(entry))) {
      return SHUT_OUT;
    }
    return search.isFarthestFirst() ? -far / search.stretch() : near * search.stretch();
  }

  double boxKey(Entry entry) {
    return boxKey(entry, probe.minDistance(entry.minX(), entry.minY(), entry.maxX(), entry.maxY()));
  }

  private boolean mayHold(Entry entry) {
    return (search.windows().isEmpty()
            || search.windows().stream().anyMatch(window -> window.meets(entry)))
        && (search.sector() == null || search.sector().mayHold(probe, entry));
  }

  /** For a place that passes the filter. */
  double placeKey(Place place) {
    work.distancesComputed++;
    double distance = probe.distance(place);
    if (distance < search.minDistance()
        || distance > search.maxDistance()
        || (search.isLocal() && !holds(place, distance))) {
      return SHUT_OUT;
    }
    return search.isFarthestFirst() ? -distance : distance;
  }

  private boolean holds(Place place, double distance) {
    Shape shape = place.shape();
    return (search.windows().isEmpty()
            || search.windows().stream()
                .anyMatch(window -> shape == null ? window.meets(place) : shape.touches(window)))
        && (search.sector() == null
            || search.sector().holds(probe, probe.neighbour(place, distance)));
  }
}
