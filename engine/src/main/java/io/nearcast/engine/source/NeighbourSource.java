package io.nearcast.engine.source;

import io.nearcast.engine.quota.Costs;
import java.util.function.BooleanSupplier;

/** Finds one engine's neighbours, and the queries that a change affects. Not thread-safe. */
public interface NeighbourSource {
  /** Starts tracking a query, until the returned tracker is released. */
  QueryTracker track(TrackedQuery tracked);

  /** Reads new place changes until paused, and marks the queries that they may affect dirty. */
  void catchUp(BooleanSupplier pause);

  /** How many place changes {@link #catchUp} has yet to read. Any thread may call this. */
  long lag();

  /** Changes the heap that safe regions may take. */
  void resize(long regionBytes);

  Costs costs();
}
