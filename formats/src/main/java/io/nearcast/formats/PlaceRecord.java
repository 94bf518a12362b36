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
 * @param ttlMillis its own time to live, {@link Durations#FOR_EVER}, or {@link Places#DEFAULT_TTL}
 * @param alias another name, by which its feed may delete it. A deletion that has one goes by it.
 */
@Internal
public record PlaceRecord(
    String id, @Nullable Place place, long time, long ttlMillis, @Nullable String alias) {
  static final String EXPIRES_AFTER = "expiresAfter";

  public PlaceRecord(String id, @Nullable Place place, long time) {
    this(id, place, time, Places.DEFAULT_TTL);
  }

  public PlaceRecord(String id, @Nullable Place place, long time, long lifeMillis) {
    this(id, place, time, lifeMillis, null);
  }

  public PlaceRecord withTime(long time) {
    return new PlaceRecord(id, place, time, ttlMillis, alias);
  }

  public PlaceRecord withAlias(@Nullable String alias) {
    return new PlaceRecord(id, place, time, ttlMillis, alias);
  }

  /** The same change to the place whose id starts with the prefix. */
  public PlaceRecord withIdPrefix(String prefix) {
    if (prefix.isEmpty()) {
      return this;
    }
    String longer = Ids.of("the id with its prefix", prefix + id);
    return new PlaceRecord(
        longer, place == null ? null : place.withId(longer), time, ttlMillis, alias);
  }

  public static PlaceRecord of(Place place, long time) {
    return new PlaceRecord(place.id(), place, time);
  }

  /** Returns false if a newer record stands. */
  public boolean applyTo(Places places, long now) {
    return places.change(id, place, time, now, ttlMillis);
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
            EXPIRES_AFTER,
            ttlMillis == Places.DEFAULT_TTL ? null : Durations.lifeText(ttlMillis),
            "properties",
            place == null || place.properties().isEmpty() ? null : place.properties()));
    return Json.bytes(record);
  }
}
