package io.nearcast.topology.places;

import io.nearcast.engine.source.NeighbourSource;

/** One user task's access to the places. */
public interface TaskPlaces {
  NeighbourSource source();

  /** Whether an answer may wait for pages past its position's commit, and be lost in a crash. */
  default boolean answersLater() {
    return false;
  }

  /** Receives a page that the source has requested. */
  default void take(byte[] page) {}

  default void tick(long now) {}
}
