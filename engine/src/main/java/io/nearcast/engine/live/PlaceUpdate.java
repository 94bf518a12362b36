package io.nearcast.engine.live;

import io.nearcast.index.Place;
import org.jspecify.annotations.Nullable;

/**
 * A change that a place task has accepted, and that needs no check of whether it is late.
 *
 * @param place null to delete the place
 * @param time the time of the results that the change causes
 * @param deadline when the place expires, or {@link Deadlines#NEVER}
 */
public record PlaceUpdate(String id, @Nullable Place place, long time, long deadline) {
  public static PlaceUpdate deletion(String id, long time) {
    return new PlaceUpdate(id, null, time, Deadlines.NEVER);
  }
}
