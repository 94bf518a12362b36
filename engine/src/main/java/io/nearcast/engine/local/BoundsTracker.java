package io.nearcast.engine.local;

/**
 * Tracks the places whose bounding boxes are nearest, without measuring any shape. It keeps no safe
 * region: every update is a search, and any matching change nearby marks the query dirty.
 */
final class BoundsTracker extends RegionTracker<TreeSource> {
  BoundsTracker(TreeSource source, TrackedQuery tracked) { super(source, tracked); }

  @Override
  protected @Nullable Answer search(long time) {
    PlaceIndex index = source.places.index();
    PropertyIndex properties = source.places.properties();
    source.places.readLock().lock();
    try {
      if (!properties.prepare(tracked.equalities(), index, source.costs())) {
        invalidate(time);
        return null;
      }
      countSearch();
      PropertyIndex.Selection selection = properties.select(tracked.equalities(), index);
      source.costs().beginSearch();
      double reach = source.nearest().findByBounds(tracked, selection.subtrees(), source.answer);
      watch(source.places.version(), tracked.x(), tracked.y(), reach, selection);
      return source.answer.asOf(time, source.lookUp);
    } finally {
      source.costs().endSearch();
      source.places.readLock().unlock();
    }
  }

  @Override
  protected boolean apply(PlaceChanges.Change change) {
    if (!source.currentChange.passes(change, tracked.filter())) {
      return false;
    }
    Place after = source.currentChange.matchingAfter();
    QueryPoint centre = source.currentChange.watchCentre;
    moveToCentre(centre);
    return (after != null && centre.minDistance(after.bounds()) <= watchedRadius()) || tracked.holds(change.id());
  }

  @Override protected Function<Place, @Nullable Place> lookUp() { return source.lookUp; }

  @Override public void resume(long now) { tracked.markDirty(now); }
}
