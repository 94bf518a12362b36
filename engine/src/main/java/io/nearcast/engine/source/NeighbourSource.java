package io.nearcast.engine.source;

import io.nearcast.engine.quota.Costs;
import java.util.function.BooleanSupplier;

/**
 * Where one engine's neighbours come from, and which changes concern which query. For the engine's
 * thread.
 */
public interface NeighbourSource {
  /** Takes on a query, until its tracker is released. */
  QueryTracker track(TrackedQuery watcher);

  /**
   * Tells each watcher of the place changes since the last call that may alter its answer. On a
   * pause, it leaves the rest for the next call.
   */
  void catchUp(BooleanSupplier pause);

  /** Place changes that {@link #catchUp} has yet to look at. Any thread may ask. */
  long lag();

  /** Changes the heap that safe regions may take. */
  void resize(long regionBytes);

  Costs costs();
}
