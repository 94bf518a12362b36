package io.nearcast.formats.feeds;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.Json;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A table's changes as Debezium writes them in JSON: with or without schemas, enveloped or
 * flattened.
 */
final class Debezium {
  private static final Pattern GEOMETRY_COLUMN =
      Pattern.compile("(?i)(.*_)?(geom|geometry|geog|geography)|location|position|shape|way");

  private Debezium() {}

  /** The primary key's value; the values of a composite key are joined by slashes. */
  static String id(byte @Nullable [] key) {
    if (key == null || key.length == 0 || (key[0] != '{' && key[0] != '"')) {
      return Ids.ofKey(key);
    }
    Object payload = payload(Json.parse(key));
    Collection<?> parts =
        payload instanceof Map<?, ?> columns
            ? columns.values()
            : Collections.singletonList(payload);
    return Ids.of(
        "the key",
        parts.stream().map(part -> Ids.of("the key", part)).collect(Collectors.joining("/")));
  }

  private static @Nullable Object payload(@Nullable Object value) {
    return value instanceof Map<?, ?> object
            && object.containsKey("payload")
            && object.keySet().stream().allMatch(List.of("schema", "payload")::contains)
        ? object.get("payload")
        : value;
  }

  static Report change(byte[] value) {
    Object payload = payload(Json.parse(value));
    Map<String, @Nullable Object> event =
        payload == null
            ? Json.object("op", "d", "before", Map.of())
            : Json.asObject("the change event", payload);
    boolean enveloped =
        event.containsKey("op")
            && (event.containsKey("after")
                || event.containsKey("before")
                || event.containsKey("source"));
    String op =
        enveloped
            ? String.valueOf(event.get("op"))
            : "true".equals(String.valueOf(event.get("__deleted"))) ? "d" : "u";
    if (op.equals("d")) {
      Object before = enveloped ? event.get("before") : event;
      Map<String, @Nullable Object> row =
          before == null ? Map.of() : Json.asObject("before", before);
      return new Report(row, Json.object("id", row.get("id"), "deleted", true));
    }
    if (!List.of("c", "r", "u").contains(op)) {
      throw BadRecord.invalid("op", "c, r, u or d (a truncate does not say which places go)", op);
    }
    return row(Json.asObject("after", enveloped ? event.get("after") : event));
  }

  private static Report row(Map<String, @Nullable Object> given) {
    Map<String, @Nullable Object> row = new LinkedHashMap<>(given);
    Map<String, @Nullable Object> properties = new LinkedHashMap<>();
    List<Object> geometries = new ArrayList<>();
    given.forEach(
        (column, value) -> {
          if (value instanceof Map<?, ?> struct && struct.get("wkb") instanceof String wkb) {
            // PostGIS's own encoding repeats the SRID inside; the standard one has it only here.
            String geometry =
                struct.get("srid") == null ? wkb : "SRID=" + struct.get("srid") + ";" + wkb;
            row.put(column, geometry);
            geometries.add(geometry);
          } else if (!column.startsWith("__") && !column.equals("id")) {
            properties.put(column, value);
          }
        });
    Object lat = Report.first(row, "lat", "latitude");
    Map<String, @Nullable Object> record =
        Json.object("id", row.get("id"), "properties", properties);
    if (!geometries.isEmpty()) {
      record.put("geometry", geometries.get(0));
    } else if (lat != null) {
      record.putAll(Json.object("lat", lat, "lon", Report.first(row, "lon", "lng", "longitude")));
    } else if (row.entrySet().stream()
        .anyMatch(
            cell -> cell.getValue() == null && GEOMETRY_COLUMN.matcher(cell.getKey()).matches())) {
      // A row that has lost its location must not stay where it was.
      record.put("deleted", true);
    }
    return new Report(row, record, null, record.containsKey("deleted"));
  }
}
