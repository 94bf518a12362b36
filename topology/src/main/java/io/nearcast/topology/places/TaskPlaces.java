package io.nearcast.topology.places;

import io.nearcast.engine.source.NeighbourSource;

/** One user task's access to the places. */
public interface TaskPlaces {
  NeighbourSource source();

  /**
   * Whether a position may be committed while its answer still waits for pages, as with sharding. A
   * crash can then lose that answer.
   */
  default boolean answersLater() {
    return false;
  }

  /** Receives a page that the source has requested. */
  default void take(byte[] page) {}

  default void tick(long now) {}
}
