package io.nearcast.roads.standing;

import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Search;

/**
 * One query's view from the exit of an arc on which its user stands. Wherever on the arc that is,
 * every trip through the exit costs the same amount more, so the best k stay the best k.
 */
final class ArcCandidates {
  final TrackedQuery watcher;
  final Search filter;
  final PathTree tree;
  final TopPlaces best = new TopPlaces();

  /** Its index among the tree's anchors. */
  int seat;

  /** Whether a place has changed that may alter the list. */
  boolean stale = true;

  ArcCandidates(TrackedQuery watcher, PathTree tree) {
    this.watcher = watcher;
    this.tree = tree;
    filter = watcher.filter();
  }

  void spoil(long time) {
    stale = true;
    watcher.markDirty(time);
  }
}
