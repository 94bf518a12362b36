package io.nearcast.formats.feeds;

import io.nearcast.formats.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a document of the General Bikeshare Feed Specification, which lists a whole fleet. */
final class Gbfs {
  private static final String LAST_UPDATED = "last_updated";

  /** The specification has epoch seconds, but some feeds send milliseconds. */
  private static final double MAX_SECONDS = 1e11;

  private Gbfs() {}

  /** Returns its vehicles or stations, or null if the record is no such document. */
  static @Nullable List<FeedItem> items(Map<String, @Nullable Object> record) {
    if (!record.containsKey(LAST_UPDATED) || record.containsKey("lat")) {
      return null;
    }
    Object vehicles = FeedItem.first(record, "/data/bikes", "/data/vehicles");
    Object list = vehicles == null ? FeedItem.first(record, "/data/stations") : vehicles;
    return list instanceof List<?> items
        ? items.stream()
            .map(
                item ->
                    item(
                        Json.asObject("each item", item),
                        vehicles != null,
                        record.get(LAST_UPDATED)))
            .toList()
        : null;
  }

  /** A vehicle in a dock has no location of its own, so it is no longer a place. */
  private static FeedItem item(
      Map<String, @Nullable Object> given, boolean isVehicle, @Nullable Object listTime) {
    Map<String, @Nullable Object> record = new LinkedHashMap<>(given);
    record.put(
        "id", isVehicle ? FeedItem.first(given, "vehicle_id", "bike_id") : given.get("station_id"));
    if (isVehicle && given.get("lat") == null && given.get("lon") == null) {
      record.put("deleted", true);
    }
    Object time =
        Stream.of(given.get("last_reported"), listTime)
            .filter(Gbfs::isTime)
            .findFirst()
            .orElse(null);
    record.putIfAbsent(
        "time",
        time instanceof Number seconds && seconds.doubleValue() < MAX_SECONDS
            ? (Object) Math.round(1000 * seconds.doubleValue())
            : time);
    Map<String, @Nullable Object> original = new LinkedHashMap<>(given);
    original.putIfAbsent(LAST_UPDATED, listTime);
    return new FeedItem(original, record);
  }

  private static boolean isTime(@Nullable Object value) {
    return value instanceof String || (value instanceof Number number && number.doubleValue() > 0);
  }
}
