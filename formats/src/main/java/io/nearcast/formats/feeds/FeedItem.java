package io.nearcast.formats.feeds;

import io.nearcast.formats.Json;
import io.nearcast.formats.fields.FieldPath;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * One position or place from a feed's record, which may hold several.
 *
 * @param original the item as the feed sent it, to which {@code --field} pointers are applied
 * @param record the item in the form of Nearcast's own records
 * @param noFix the reason why the item has no usable location, or null
 * @param remark a problem to report although the item is used, or null
 */
record FeedItem(
    Map<String, @Nullable Object> original,
    Map<String, @Nullable Object> record,
    @Nullable String noFix,
    @Nullable String remark) {
  private static final Map<String, FieldPath> PATHS = new ConcurrentHashMap<>();

  FeedItem(Map<String, @Nullable Object> original, Map<String, @Nullable Object> record) {
    this(original, record, null, null);
  }

  /** Returns the value of the first of these fields that the record has. */
  static @Nullable Object first(Map<String, @Nullable Object> record, String... pointers) {
    for (String pointer : pointers) {
      Object value = PATHS.computeIfAbsent(pointer, FieldPath::parse).valueIn(record);
      if (value != null) {
        return value;
      }
    }
    return null;
  }

  /** Parses a record that is either one JSON object or an array of objects. */
  static List<Map<String, @Nullable Object>> objects(byte[] value) {
    Object parsed = Json.parse(value);
    return parsed instanceof List<?> list
        ? list.stream().map(item -> Json.asObject("each item", item)).toList()
        : List.of(Json.asObject("the record", parsed));
  }
}
