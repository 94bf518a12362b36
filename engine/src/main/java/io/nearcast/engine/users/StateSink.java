package io.nearcast.engine.users;

import io.nearcast.engine.quota.Quota;
import io.nearcast.index.Place;

/** What an engine needs of a caller that stores its positions and results, in order to resume. */
public interface StateSink {
  StateSink NONE = new StateSink() {};

  /** A number that changes when a place moves or is edited, and for a trip with the network. */
  default long fingerprint(Place place, boolean trip) {
    return 0;
  }

  /** The user was silent for too long. */
  default void expired(String user, long time) {}

  /** The user has used up its {@link Quota}, so that its answers come later. */
  default void throttled(String user) {}

  /**
   * Working out a query's answer has failed. If this returns, the query ends, and the user's next
   * position starts it again.
   */
  default void failed(String user, String query, RuntimeException cause) {
    throw cause;
  }
}
