package io.nearcast.formats.feeds;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Geometries;
import io.nearcast.formats.Json;
import io.nearcast.formats.Limits;
import io.nearcast.formats.fields.ColumnNames;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import io.nearcast.formats.fields.RowKind;
import io.nearcast.formats.wire.ConnectEnvelope;
import io.nearcast.formats.wire.ExtendedJson;
import io.nearcast.index.Metric;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Decodes a table's change events as Debezium writes them, enveloped or flattened. */
final class Debezium {
  /** Without a schema, only its name can tell that a null column is a location column. */
  private static final Pattern MAYBE_LOCATION =
      Pattern.compile("(?i)(.*_)?(location|position|shape|way|point|coord(inate)?s)");

  private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]{2,}+={0,2}");

  /** Marks, in a record, a deletion whose cause is that the row's location is null. */
  static final String NULL_LOCATION = "__null_location";

  private final Metric metric;
  private final List<FieldChoices.Choice> choices;

  /** Caches how well a column's name suits a role: 0 is the clearest, and higher is vaguer. */
  private final Map<String, Map<Role, Integer>> ranks = new HashMap<>();

  Debezium(Metric metric, List<FieldChoices.Choice> choices) {
    this.metric = metric;
    this.choices = choices;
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
      return new FeedItem(row, Json.object("id", cell(row, "id"), "deleted", true));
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
    boolean geoJsonLocates = isLocatedByGeoJson(given);
    given.forEach(
        (column, value) -> {
          row.put(column, plain(value));
          if (isPostGis(value) || (geoJsonLocates && Geometries.isGeoJson(value))) {
            geometries.add(column);
          } else if (!column.startsWith("__") && !column.equalsIgnoreCase("id")) {
            properties.put(column, row.get(column));
          }
        });
    Map<String, @Nullable Object> record =
        Json.object("id", cell(row, "id"), "properties", properties);
    Map<Role, String> location = location(row, geometries, geoJsonLocates);
    if (location.isEmpty() && !row.containsValue(null)) {
      return new FeedItem(row, record);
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
              : null);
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

  /**
   * GeoJSON in a column is a property, unless the row has no other kind of location. A null column
   * whose name is more like a location's counts as one, since PostGIS leaves no other trace there.
   */
  private boolean isLocatedByGeoJson(Map<String, @Nullable Object> row) {
    int geoJson = clearestName(row, Geometries::isGeoJson);
    return geoJson < Integer.MAX_VALUE
        && geoJson <= clearestName(row, Objects::isNull)
        && axes(new LinkedHashMap<>(row)).isEmpty()
        && row.values().stream().noneMatch(Debezium::isPostGis);
  }

  /** The best rank as a location's name among the columns whose values pass the test. */
  private int clearestName(Map<String, @Nullable Object> row, Predicate<@Nullable Object> test) {
    return row.keySet().stream()
        .filter(column -> test.test(row.get(column)))
        .mapToInt(
            column ->
                Math.min(
                    rank(column, Role.GEOMETRY),
                    MAYBE_LOCATION.matcher(column).matches()
                        ? ColumnNames.UNSUITED - 1
                        : ColumnNames.UNSUITED))
        .min()
        .orElse(Integer.MAX_VALUE);
  }

  /** The columns that hold the location, or would if they were not null. */
  private Map<Role, String> location(
      Map<String, @Nullable Object> row, List<String> geometries, boolean geoJsonLocates) {
    String named = explicitColumn(row, Role.GEOMETRY);
    Map<Role, String> axes = axes(row);
    if (named != null) {
      return Map.of(Role.GEOMETRY, named);
    }
    boolean located = geometries.stream().anyMatch(column -> row.get(column) != null);
    if (!axes.isEmpty()
        && (!located
            || explicitColumn(row, Role.X) != null
            || explicitColumn(row, Role.Y) != null)) {
      return axes;
    }
    if (geoJsonLocates) {
      return Map.of(Role.GEOMETRY, geometries.get(0));
    }
    // Beside a column that is named just "geom", a null "location" is more likely text.
    boolean plainlyNamed = geometries.stream().anyMatch(column -> rank(column, Role.GEOMETRY) == 0);
    return row.keySet().stream()
        .filter(
            column ->
                geometries.contains(column)
                    || ((row.get(column) == null
                            || ToastedValues.PLACEHOLDER.equals(row.get(column)))
                        && (rank(column, Role.GEOMETRY) < ColumnNames.UNSUITED
                            || (!plainlyNamed && MAYBE_LOCATION.matcher(column).matches()))))
        .findFirst()
        .map(column -> Map.of(Role.GEOMETRY, column))
        .orElse(Map.of());
  }

  private Map<Role, String> axes(Map<String, @Nullable Object> row) {
    Map<Role, String> axes = new EnumMap<>(Role.class);
    for (Role role : List.of(Role.X, Role.Y)) {
      String named = explicitColumn(row, role);
      // With the geo metric, a column named just x may hold projected coordinates.
      int best =
          Math.min(1, row.keySet().stream().mapToInt(column -> rank(column, role)).min().orElse(0));
      List<String> found =
          named != null
              ? List.of(named)
              : row.keySet().stream().filter(column -> rank(column, role) == best).toList();
      if (found.isEmpty() || (found.size() > 1 && best > 0)) {
        return Map.of();
      }
      axes.put(role, found.get(0));
    }
    return axes;
  }

  /** Returns the column that {@code --field} names. A pointer's value is added to the row. */
  private @Nullable String explicitColumn(Map<String, @Nullable Object> row, Role role) {
    for (FieldChoices.Choice choice : choices) {
      FieldPath path = FieldPath.parse(choice.column());
      Optional<String> column =
          choice.role() == role && !path.steps().isEmpty()
              ? column(row, path.steps().get(0))
              : Optional.empty();
      if (column.isPresent()) {
        row.put(
            choice.column(),
            new FieldPath("", path.steps().subList(1, path.steps().size()))
                .valueIn(row.get(column.get())));
        return choice.column();
      }
    }
    return null;
  }

  private static Optional<String> column(Map<String, @Nullable Object> row, String name) {
    return row.containsKey(name)
        ? Optional.of(name)
        : row.keySet().stream().filter(name::equalsIgnoreCase).findFirst();
  }

  private static @Nullable Object cell(Map<String, @Nullable Object> row, String name) {
    return column(row, name).map(row::get).orElse(null);
  }

  private int rank(String column, Role role) {
    if (ranks.size() > Limits.PROPERTIES) {
      ranks.clear();
    }
    return ranks
        .computeIfAbsent(column, absent -> new EnumMap<>(Role.class))
        .computeIfAbsent(role, absent -> ColumnNames.rank(column, role, RowKind.PLACES, metric));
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
