package io.nearcast.formats;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Places;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import io.nearcast.index.Internal;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Extracts positions and places from parsed records, given which field has which {@link Role}. */
@Internal
public final class RecordMapper {
  private static final Set<String> YES = Set.of("true", "t", "yes", "y", "1");
  private static final Set<String> FEATURE_MEMBERS = Set.of("type", "bbox", "geometry", "crs");

  private final Map<Role, List<FieldPath>> fields;

  /** The top-level fields that do not become properties of the place. */
  private final Set<String> reserved = new HashSet<>(List.of("deleted", PlaceRecord.EXPIRES_AFTER));

  private final ValidationRules rules;
  private final Times times;

  /** If a role has several fields, the first one that a record contains is used. */
  public RecordMapper(Map<Role, List<FieldPath>> fields, ValidationRules rules, Times times) {
    this.fields = new EnumMap<>(Role.class);
    for (Role role : Role.values()) {
      this.fields.put(role, fields.getOrDefault(role, List.of()));
    }
    this.fields.values().stream()
        .flatMap(List::stream)
        .filter(path -> path.steps().size() == 1)
        .forEach(path -> reserved.add(path.lastStep()));
    this.rules = rules;
    this.times = times;
  }

  /** Returns a mapper for the field names of Nearcast's own records. */
  public static RecordMapper own(ValidationRules rules, Times times) {
    return new RecordMapper(
        EnumSet.complementOf(EnumSet.of(Role.DATE)).stream()
            .collect(
                Collectors.toMap(
                    role -> role,
                    role -> List.of(FieldPath.column(role.fieldName(rules.metric()))))),
        rules,
        times);
  }

  public ValidationRules rules() {
    return rules;
  }

  public boolean has(Role role) {
    return !paths(role).isEmpty();
  }

  private List<FieldPath> paths(Role role) {
    return requireNonNull(fields.get(role));
  }

  public @Nullable Object value(Role role, Map<String, @Nullable Object> record) {
    List<FieldPath> paths = paths(role);
    for (int i = 0; i < paths.size(); i++) {
      Object value = paths.get(i).valueIn(record);
      if (value != null) {
        return value;
      }
    }
    return null;
  }

  public String name(Role role) {
    return has(role) ? paths(role).get(0).name() : role.fieldName(rules.metric());
  }

  public @Nullable String id(Map<String, @Nullable Object> record) {
    Object id = value(Role.ID, record);
    return id == null ? null : Ids.of(name(Role.ID), id);
  }

  /** Returns the time field, joined to the date field if there is one. */
  public @Nullable Object rawTime(Map<String, @Nullable Object> record) {
    Object time = value(Role.TIME, record);
    Object date = value(Role.DATE, record);
    return date == null || time == null ? time : date + " " + time;
  }

  /** Returns the record's time in epoch milliseconds, or {@link Times#NONE} if it has none. */
  public long time(Map<String, @Nullable Object> record) {
    return times.parse(name(Role.TIME), rawTime(record));
  }

  public static boolean isDeleted(Map<String, @Nullable Object> record) {
    Object deleted = record.get("deleted");
    return deleted != null && YES.contains(deleted.toString().toLowerCase(Locale.ROOT));
  }

  /** The record's location, or a shape's first vertex, before any check of its range. */
  public Point uncheckedPoint(Map<String, @Nullable Object> record) {
    Object geometry = geometry(record);
    if (geometry != null) {
      return Geometries.firstVertex(geometry, rules.metric());
    }
    double y = Coordinates.y(name(Role.Y), value(Role.Y, record), rules.metric());
    return new Point(Coordinates.x(name(Role.X), value(Role.X, record), rules.metric()), y);
  }

  public Point point(Map<String, @Nullable Object> record) {
    Object geometry = geometry(record);
    Point point =
        geometry == null ? uncheckedPoint(record) : Geometries.point(geometry, rules.metric());
    rules.checkPoint(point.x(), point.y());
    return point;
  }

  /** Returns the geometry field, or null if the record has coordinates, which take precedence. */
  private @Nullable Object geometry(Map<String, @Nullable Object> record) {
    if (value(Role.X, record) != null || value(Role.Y, record) != null) {
      return null;
    }
    Object geometry = value(Role.GEOMETRY, record);
    if (geometry == null && (!has(Role.X) || isFeature(record))) {
      throw BadRecord.missing(name(Role.GEOMETRY));
    }
    return geometry;
  }

  public static boolean isFeature(Map<String, @Nullable Object> record) {
    return "Feature".equals(record.get("type"));
  }

  public PlaceRecord place(String id, Map<String, @Nullable Object> record) {
    long time = time(record);
    if (isDeleted(record)) {
      return new PlaceRecord(id, null, time);
    }
    Place place = toPlace(id, record);
    Limits.checkShape(place, rules.metric());
    return new PlaceRecord(id, place, time, ttlMillis(record, place));
  }

  static long ttlMillis(Map<String, @Nullable Object> record, Place place) {
    // Tools that write GeoJSON can often set only properties.
    Object ttl =
        record.getOrDefault(
            PlaceRecord.EXPIRES_AFTER, place.properties().get(PlaceRecord.EXPIRES_AFTER));
    return ttl == null ? Places.DEFAULT_TTL : Durations.parseTtl(PlaceRecord.EXPIRES_AFTER, ttl);
  }

  /** Returns the record's place, ignoring its time, time to live and deleted flag. */
  public Place toPlace(String id, Map<String, @Nullable Object> record) {
    Object geometry = geometry(record);
    return geometry == null
        ? Place.of(id, point(record), properties(record))
        : Geometries.place(id, geometry, properties(record), rules);
  }

  /** Every top-level field that plays no role, and the members of {@code properties}. */
  Map<String, @Nullable Object> properties(Map<String, @Nullable Object> record) {
    // Most records have no other field than "properties", and those need no copy.
    Object only = record.isEmpty() ? record : record.size() == 1 ? record.get("properties") : null;
    Map<String, @Nullable Object> properties =
        only instanceof Map ? Json.asObject("properties", only) : mergeProperties(record);
    Limits.checkProperties(properties);
    return properties;
  }

  private Map<String, @Nullable Object> mergeProperties(Map<String, @Nullable Object> record) {
    Map<String, @Nullable Object> properties = new LinkedHashMap<>(4);
    record.forEach(
        (name, value) -> {
          if (!reserved.contains(name)) {
            properties.put(name, value);
          }
        });
    if (isFeature(record)) {
      properties.keySet().removeAll(FEATURE_MEMBERS);
    }
    Object nested = properties.get("properties");
    if (nested == null || nested instanceof Map) {
      properties.remove("properties");
      properties.putAll(nested == null ? Map.of() : Json.asObject("properties", nested));
    }
    return properties;
  }
}
