package io.nearcast.engine.source;

import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.quota.SearchTooLong;
import io.nearcast.index.Place;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/** Finds one engine's neighbours, and the queries that a change affects. Not thread-safe. */
public interface NeighbourSource {
  /** Starts tracking a query, until the returned tracker is released. */
  QueryTracker track(TrackedQuery tracked);

  /**
   * Like {@link #track}, but the tracker may rank shapes by their bounding boxes, which is much
   * cheaper. Its distances are then lower bounds, and an update may throw {@link SearchTooLong}.
   */
  default QueryTracker trackByBounds(TrackedQuery tracked) {
    return track(tracked);
  }

  /** Looks a place up by its id. The future completes on the engine's thread, perhaps at once. */
  CompletableFuture<Optional<Place>> currentVersion(String id);

  /** Whether a change may be reported with the time of another change nearby. */
  default boolean mixesChangeTimes() {
    return false;
  }

  /** The event time of a place's last change, or {@code Long.MIN_VALUE} if that is not known. */
  default long lastChangeTime(String id) {
    return Long.MIN_VALUE;
  }

  /** Marks dirty the queries that new place changes may affect. Stops early if pause says so. */
  void catchUp(BooleanSupplier pause);

  /** How many place changes {@link #catchUp} has yet to read. Any thread may call this. */
  long lag();

  /** Changes the heap that safe regions may take. */
  void resize(long regionBytes);

  Costs costs();
}
