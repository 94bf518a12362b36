package io.nearcast.formats;

import io.nearcast.engine.Where;
import io.nearcast.index.Internal;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.geometry.Shape;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The sizes beyond which input is refused. They keep every record within Kafka's default 1 MiB. */
@Internal
public final class Limits {
  public static final int RECORD_BYTES = 1_000_000;
  public static final int NESTING = 32;

  /** Measured as JSON. A delta that adds, updates and removes 1,000 ids each fits in a record. */
  public static final int ID_BYTES = 256;

  public static final int PROPERTIES = 1000;
  public static final int PROPERTY_CHARS = 65_536;
  public static final int QUERIES_PER_USER = 100;
  private static final int EDGES_PER_DISTANCE = 1000;
  public static final int CONDITIONS = 100;
  public static final int LISTED_VALUES = 10_000;

  private Limits() {}

  public static void checkRecord(byte[] value) {
    check("the record", value.length, RECORD_BYTES, "bytes");
  }

  /** Checks the combined size of all filters of one query or search. */
  public static void checkFilters(String what, List<Where> filters) {
    check(what, filters.stream().mapToLong(Where::conditionCount).sum(), CONDITIONS, "conditions");
    check(
        what,
        filters.stream().mapToLong(Where::listedValueCount).sum(),
        LISTED_VALUES,
        "values in its lists");
  }

  /**
   * Every user near a shape has to measure it, so one that is slow to measure would delay them all.
   */
  static void checkShape(Place place, Metric metric) {
    Shape shape = place.shape();
    if (shape != null && shape.readsMoreEdgesThan(EDGES_PER_DISTANCE, metric)) {
      throw new BadRecord(
          BadRecord.Kind.TOO_LARGE,
          "measuring a distance to this shape reads more than "
              + EDGES_PER_DISTANCE
              + " of its edges, because they overlap or repeat; simplify it, or split it into several places");
    }
  }

  static void checkProperties(Map<String, @Nullable Object> properties) {
    check("the place", properties.size(), PROPERTIES, "properties");
    check("the place", chars(properties), PROPERTY_CHARS, "characters of properties");
  }

  static void check(String what, long size, long limit, String unit) {
    if (size > limit) {
      throw new BadRecord(
          BadRecord.Kind.TOO_LARGE, what + " has " + size + " " + unit + "; the limit is " + limit);
    }
  }

  private static long chars(@Nullable Object value) {
    long total = 0;
    if (value instanceof String text) {
      total = text.length();
    } else if (value instanceof Map<?, ?> map) {
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        total += chars(entry.getKey()) + chars(entry.getValue());
      }
    } else if (value instanceof List<?> list) {
      for (Object element : list) {
        total += 1 + chars(element);
      }
    } else {
      total = Double.BYTES;
    }
    return total;
  }
}
