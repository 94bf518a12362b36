package io.nearcast.engine.live;

import io.nearcast.index.Place;
import org.jspecify.annotations.Nullable;

/** The latest changes to a {@code Places}, for engines to read under that object's lock. */
public final class PlaceChanges extends ChangeRing<PlaceChanges.Change> {
  /** A place was added (no before), deleted (no after) or replaced, at this event time. */
  public record Change(String id, @Nullable Place before, @Nullable Place after, long time) {}

  public PlaceChanges(int capacity) {
    super(capacity);
  }

  public void append(Change change) {
    append(change, change.before(), change.time());
  }
}
