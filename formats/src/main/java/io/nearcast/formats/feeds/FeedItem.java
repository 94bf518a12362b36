package io.nearcast.formats.feeds;

import io.nearcast.formats.Json;
import io.nearcast.formats.fields.FieldPath;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * One thing's location, as a feed gave it.
 *
 * @param original what {@code --field} pointers are applied to
 * @param record the same in the form of Nearcast's own records
 * @param noFix why it is not a location after all, or null
 * @param remark what to report of it, though it is used
 */
record FeedItem(
    Map<String, @Nullable Object> original,
    Map<String, @Nullable Object> record,
    @Nullable String noFix,
    @Nullable String remark) {
  private static final Map<String, FieldPath> PATHS = new ConcurrentHashMap<>();

  FeedItem(
      Map<String, @Nullable Object> original,
      Map<String, @Nullable Object> record,
      @Nullable String noFix) {
    this(original, record, noFix, null);
  }

  FeedItem(Map<String, @Nullable Object> original, Map<String, @Nullable Object> record) {
    this(original, record, null);
  }

  /** The first of these fields that the record has. */
  static @Nullable Object first(Map<String, @Nullable Object> record, String... pointers) {
    for (String pointer : pointers) {
      Object value = PATHS.computeIfAbsent(pointer, FieldPath::parse).in(record);
      if (value != null) {
        return value;
      }
    }
    return null;
  }

  /** The objects of a JSON record, which is one or an array of them. */
  static List<Map<String, @Nullable Object>> objects(byte[] value) {
    Object parsed = Json.parse(value);
    return parsed instanceof List<?> list
        ? list.stream().map(item -> Json.asObject("each item", item)).toList()
        : List.of(Json.asObject("the record", parsed));
  }
}
