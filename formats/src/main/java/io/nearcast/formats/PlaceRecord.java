package io.nearcast.formats;

import io.nearcast.engine.Places;
import io.nearcast.index.Internal;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A change to a place.
 *
 * @param place null if it is deleted
 * @param time when it was so, or {@link Times#NONE}
 */
@Internal
public record PlaceRecord(String id, @Nullable Place place, long time) {
  public static PlaceRecord of(Place place, long time) {
    return new PlaceRecord(place.id(), place, time);
  }

  /** Returns false if a newer record stands. */
  public boolean applyTo(Places places, long now) {
    if (time != Times.NONE) {
      return place == null ? places.delete(id, time, now) : places.put(place, time, now);
    }
    if (place == null) {
      places.delete(id, now);
    } else {
      places.put(place, now);
    }
    return true;
  }

  /** The value for the places topic. A deletion without a time is a tombstone. */
  public byte @Nullable [] encode(Metric metric) {
    if (place == null && time == Times.NONE) {
      return null;
    }
    Map<String, @Nullable Object> record = Json.object("id", id);
    if (place == null) {
      record.put("deleted", true);
    } else {
      Geometries.locate(record, metric, place);
    }
    record.putAll(
        Json.object(
            "time",
            time == Times.NONE ? null : time,
            "properties",
            place == null || place.properties().isEmpty() ? null : place.properties()));
    return Json.bytes(record);
  }
}
