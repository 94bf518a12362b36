package io.nearcast.engine.users;

import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.source.SavedVisits;
import io.nearcast.index.Place;

/** Callbacks from an engine to a caller that stores positions and results for a later restore. */
public interface StateSink {
  StateSink NONE = new StateSink() {};

  /** Hashes the place as reported, and for a travel query ({@code trip}) the road network too. */
  default long fingerprint(Place place, boolean trip) {
    return 0;
  }

  /** Called after the results, if any, that led to this change of a zone query's state. */
  default void visitsChanged(String user, String query, SavedVisits change) {}

  /** Called when a user has left because its TTL ran out. */
  default void expired(String user, long time) {}

  /** Called when a user has used up its {@link Quota}, so that its answers come later. */
  default void throttled(String user) {}

  /**
   * Called when evaluating a query has thrown. If this method returns, the query ends, and the
   * user's next position starts it again.
   */
  default void failed(String user, String query, RuntimeException cause) {
    throw cause;
  }
}
