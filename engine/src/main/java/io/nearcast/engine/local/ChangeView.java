package io.nearcast.engine.local;

import io.nearcast.engine.live.PlaceChanges;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import org.jspecify.annotations.Nullable;

/** Caches a filter's result for the current place change, which many queries check in turn. */
final class ChangeView {

  /** A scratch point, which a tracker moves to the centre of the disc it watches for changes. */
  final QueryPoint watchCentre;

  private PlaceChanges.@Nullable Change change;
  private @Nullable Search filter;
  private boolean beforeMatches;
  private @Nullable Place matchingAfter;

  ChangeView(Metric metric) {

    watchCentre = QueryPoint.of(metric);
  }

  /** Whether the place passes the filter before or after the change. */
  @SuppressWarnings("ReferenceEquality") // Each change is one object.
  boolean passes(PlaceChanges.Change next, Search nextFilter) {
    Place after = next.after();
    if (next != change) {
      change = next;
      filter = null;
    }
    if (nextFilter != filter) {
      filter = nextFilter;
      beforeMatches = next.before() != null && nextFilter.accepts(next.before());
      matchingAfter = after != null && nextFilter.accepts(after) ? after : null;
    }
    return beforeMatches || matchingAfter != null;
  }

  boolean beforeMatches() {
    return beforeMatches;
  }

  /** The place after the change, if it passes the filter last given. */
  @Nullable Place matchingAfter() {
    return matchingAfter;
  }
}
