package io.nearcast.formats.feeds;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.fields.Role;
import io.nearcast.formats.wire.ConnectEnvelope;
import io.nearcast.formats.wire.ExtendedJson;
import io.nearcast.index.Metric;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Decodes a table's change events as Debezium writes them, enveloped or flattened. */
final class Debezium {
  private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]{2,}+={0,2}");

  /** Marks, in a record, a deletion whose cause is that the row's location is null. */
  static final String NULL_LOCATION = "__null_location";

  private final Metric metric;
  private final LocationColumns columns;

  Debezium(Metric metric, List<FieldChoices.Choice> choices) {
    this.metric = metric;
    columns = new LocationColumns(metric, choices);
  }

  FeedItem change(byte[] value) {
    Map<String, @Nullable Object> event = Json.asObject("the change event", Json.parse(value));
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
      Map<String, @Nullable Object> row = before == null ? Map.of() : document("before", before);
      return new FeedItem(row, Json.object("id", LocationColumns.cell(row, "id"), "deleted", true));
    }
    if (!List.of("c", "r", "u").contains(op)) {
      throw BadRecord.invalid("op", "c, r, u or d (a truncate does not say which places go)", op);
    }
    return row(document("after", enveloped ? event.get("after") : event));
  }

  /** The MongoDB connector sends a document as text. */
  private static Map<String, @Nullable Object> document(String name, @Nullable Object value) {
    return Json.asObject(
        name, value instanceof String text ? ExtendedJson.plain(Json.parse(text)) : value);
  }

  private FeedItem row(Map<String, @Nullable Object> given) {
    Map<String, @Nullable Object> row = new LinkedHashMap<>();
    Map<String, @Nullable Object> properties = new LinkedHashMap<>();
    List<String> geometries = new ArrayList<>();

    given.forEach(
        (column, value) -> {
          row.put(column, plain(value));
          if (isPostGis(value)) {
            geometries.add(column);
          } else if (!column.startsWith("__") && !column.equalsIgnoreCase("id")) {
            properties.put(column, row.get(column));
          }
        });
    Map<String, @Nullable Object> record =
        Json.object("id", LocationColumns.cell(row, "id"), "properties", properties);
    Map<Role, String> location = columns.find(row, geometries);
    String geometry = location.get(Role.GEOMETRY);
    if (geometry != null && columns.holdsGeoJson(row, geometry)) {
      properties.remove(geometry);
    }
    if (location.isEmpty()
        || location.values().stream().anyMatch(column -> row.get(column) == null)) {
      // A row that has lost its location must not stay where it was.
      return new FeedItem(
          row,
          Json.object("id", record.get("id"), "deleted", true, NULL_LOCATION, true),
          null,
          location.isEmpty()
              ? "the row has no location, so its place is deleted; if it has one, name its columns with --field"
              : row.keySet().stream()
                  .filter(column -> columns.isInDoubt(row, column))
                  .findFirst()
                  .map(
                      column ->
                          "the row's location is null, so its place is deleted, although "
                              + BadRecord.quote(column)
                              + " has GeoJSON; name the location's columns with --field")
                  .orElse(null));
    }
    if (location.values().stream()
        .anyMatch(column -> ToastedValues.PLACEHOLDER.equals(row.get(column)))) {
      // Debezium left out the unchanged location, which is later taken from the previous row.
      ToastedValues.markLocation(record, properties, metric);
    } else {
      location.forEach(
          (role, column) ->
              record.put(
                  role.fieldName(metric),
                  role == Role.GEOMETRY ? row.get(column) : coordinate(column, row.get(column))));
    }
    return new FeedItem(row, record);
  }

  private static boolean isPostGis(@Nullable Object value) {
    return value instanceof Map<?, ?> struct && struct.containsKey("wkb");
  }

  /** Simplifies a cell: a geometry, a decimal, or the placeholder for a value that was not sent. */
  private static @Nullable Object plain(@Nullable Object value) {
    if (ToastedValues.isPlaceholder(value)) {
      return ToastedValues.PLACEHOLDER;
    }
    if (value instanceof Map<?, ?> struct && struct.containsKey("wkb")) {
      // PostGIS's own encoding repeats the SRID inside; the standard one has it only here.
      return struct.get("srid") == null || struct.get("wkb") == null
          ? struct.get("wkb")
          : "SRID=" + struct.get("srid") + ";" + struct.get("wkb");
    }
    return value instanceof Map<?, ?> struct
            && struct.size() == 2
            && struct.get("scale") instanceof Long scale
            && struct.get("value") instanceof String digits
            && BASE64.matcher(digits).matches()
        ? ConnectEnvelope.decimal(ConnectEnvelope.base64("a decimal", digits), scale)
        : value;
  }

  private static @Nullable Object coordinate(String column, @Nullable Object value) {
    if (value instanceof String text
        && text.length() % 4 == 0
        && BASE64.matcher(text).matches()
        && !text.matches("[+]?[0-9]+[NSEW]?")) {
      throw BadRecord.invalid(
          column
              + " is a decimal in base64, and the record has no schema to give its scale; set decimal.handling.mode=double on the connector");
    }
    return value;
  }
}
