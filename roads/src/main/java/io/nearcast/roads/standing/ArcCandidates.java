package io.nearcast.roads.standing;

import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Search;

/**
 * The k places nearest to the exit of an arc that a query's user is on: the end at which a search
 * from the user leaves the arc. Wherever on the arc the user is, every trip through the exit costs
 * the same amount more, so the best k stay the best k.
 */
final class ArcCandidates {
  final TrackedQuery tracked;
  final Search filter;
  final PathTree tree;
  final TopPlaces best = new TopPlaces();

  /** The index of this object among the dependents of its tree. */
  int indexInTree;

  /** Whether a place has changed in a way that may alter {@link #best}. */
  boolean stale = true;

  ArcCandidates(TrackedQuery tracked, PathTree tree) {
    this.tracked = tracked;
    this.tree = tree;
    filter = tracked.filter();
  }

  void invalidate(long time) {
    stale = true;
    tracked.markDirty(time);
  }
}
