package io.nearcast.files.rows;

import io.nearcast.formats.BadRecord;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One row of a file, as a JSON-like object.
 *
 * @param item the row's number in its JSON list or KML track, or 0 if it is in neither
 * @param fault why the row could not be parsed, in which case it has no values
 */
public record Row(
    long line, long item, Map<String, @Nullable Object> values, @Nullable BadRecord fault) {
  public static Row of(long line, Map<String, @Nullable Object> values) {
    return new Row(line, 0, values, null);
  }

  public static Row bad(long line, BadRecord fault) {
    return new Row(line, 0, Map.of(), fault);
  }

  public String where(String file) {
    return file + ":" + line + (item == 0 ? "" : " (item " + item + ")");
  }
}
