package io.nearcast.engine.region;

import io.nearcast.engine.Places;
import io.nearcast.engine.live.PlaceChanges;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Reads the place changes for one engine, and passes each to the trackers that watch its area. */
final class ChangeFollower {
  private static final int BATCH = 512;

  private final Places places;
  private final WatchGrid grid;
  private final List<PlaceChanges.Change> batch = new ArrayList<>();
  private final List<WatchGrid.Watch> affected = new ArrayList<>();

  /** The number of the first change not yet read. */
  private volatile long next;

  ChangeFollower(Places places, WatchGrid grid) {
    this.places = places;
    this.grid = grid;
    next = places.changes().head();
  }

  long lag() {
    long followed = next;
    return places.changes().head() - followed;
  }

  /** Reads all new changes. If some have left the buffer, every watching query becomes dirty. */
  void catchUp(BooleanSupplier pause) {
    long head = places.changes().head();
    if (next == head || pause.getAsBoolean()) {
      return;
    }
    long time = places.changes().timeOf(head - 1);
    // New watches enter the grid only now, and only if there are changes that they have not seen.
    grid.indexPending(watch -> ((RegionTracker<?>) watch).needsChanges(head, time));
    do {
      long from = next;
      if (!grid.hasIndexed()) {
        next = head;
      } else if (read(from, Math.min(head, from + BATCH))) {
        int followed = 0;
        do {
          follow(batch.get(followed), from + followed);
        } while (++followed < batch.size() && !pause.getAsBoolean());
        next = from + followed;
        batch.clear();
      } else {
        next = head;
        grid.all().forEach(watch -> ((RegionTracker<?>) watch).invalidate(time));
      }
    } while (next < head && !pause.getAsBoolean());
  }

  private boolean read(long from, long to) {
    places.readLock().lock();
    try {
      return places.changes().read(from, to, batch);
    } finally {
      places.readLock().unlock();
    }
  }

  private void follow(PlaceChanges.Change change, long number) {
    affected.clear();
    grid.collect(change.before(), change.after(), number, affected);
    for (WatchGrid.Watch watch : affected) {
      ((RegionTracker<?>) watch).onChange(change, number);
    }
  }
}
