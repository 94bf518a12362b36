package io.nearcast.formats.feeds;

import io.nearcast.formats.Geometries;
import io.nearcast.formats.Limits;
import io.nearcast.formats.fields.ColumnNames;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import io.nearcast.formats.fields.RowKind;
import io.nearcast.index.Metric;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Chooses the columns of a database row that hold its location, or would if they were not null. */
final class LocationColumns {
  /** Without a schema, only its name can tell that a null column is a location column. */
  private static final Pattern MAYBE_LOCATION =
      Pattern.compile("(?i)(.*_)?(location|position|shape|way|point|coord(inate)?s)");

  private static final Pattern PLAINLY_LOCATION =
      Pattern.compile("(?i)location|position|shape|way|point|coord(inate)?s|loc|geo|geojson");

  /** How clearly a column's name says that it holds the location, the clearest first. */
  private enum Clarity {
    /** Such as geom. */
    GEOMETRY,
    /** Such as location. */
    PLAIN,
    /** Such as home_geom. */
    SOME_GEOMETRY,
    /** Such as previous_location. */
    SOME_LOCATION,
    NONE
  }

  private final Metric metric;
  private final List<FieldChoices.Choice> choices;

  /** Caches how well a column's name suits a role: 0 is the clearest, and higher is vaguer. */
  private final Map<String, Map<Role, Integer>> ranks = new HashMap<>();

  LocationColumns(Metric metric, List<FieldChoices.Choice> choices) {
    this.metric = metric;
    this.choices = choices;
  }

  /**
   * Returns the columns by role, which are none if the row has no location. An option goes first,
   * then PostGIS, then coordinates, and then GeoJSON.
   */
  Map<Role, String> find(Map<String, @Nullable Object> row, List<String> postGis) {
    String named = explicitColumn(row, Role.GEOMETRY);
    Map<Role, String> axes = axes(row);
    if (named != null) {
      return Map.of(Role.GEOMETRY, named);
    }
    if (!axes.isEmpty()
        && (explicitColumn(row, Role.X) != null || explicitColumn(row, Role.Y) != null)) {
      return axes;
    }
    String geoJson = postGis.isEmpty() ? geoJsonColumn(row) : null;
    if (geoJson != null
        && (axes.isEmpty()
            || (isClear(geoJson, Clarity.PLAIN)
                && axes.values().stream().allMatch(column -> row.get(column) == null)))) {
      return Map.of(Role.GEOMETRY, geoJson);
    }
    if (!axes.isEmpty() && postGis.stream().allMatch(column -> row.get(column) == null)) {
      return axes;
    }
    // Beside a column that is named just "geom", a null "location" is more likely text.
    boolean plainlyNamed = postGis.stream().anyMatch(column -> clarity(column) == Clarity.GEOMETRY);
    return row.keySet().stream()
        .filter(
            column ->
                postGis.contains(column)
                    || (isAbsent(row.get(column))
                        && (rank(column, Role.GEOMETRY) < ColumnNames.UNSUITED
                            || (!plainlyNamed && MAYBE_LOCATION.matcher(column).matches()))))
        .findFirst()
        .map(column -> Map.of(Role.GEOMETRY, column))
        .orElse(Map.of());
  }

  private static boolean isAbsent(@Nullable Object value) {
    return value == null || ToastedValues.PLACEHOLDER.equals(value);
  }

  /** The best-named column with GeoJSON, unless a null column is more clearly the location. */
  private @Nullable String geoJsonColumn(Map<String, @Nullable Object> row) {
    String best =
        row.keySet().stream()
            .filter(column -> holdsGeoJson(row, column))
            .min(Comparator.comparing(this::clarity))
            .orElse(null);
    return best == null
            || row.keySet().stream()
                .anyMatch(
                    column ->
                        isAbsent(row.get(column))
                            && isClear(column, Clarity.SOME_GEOMETRY)
                            && !isClear(best, clarity(column)))
        ? null
        : best;
  }

  /** A json column arrives as text, which counts only under a clear name. */
  boolean holdsGeoJson(Map<String, @Nullable Object> row, String column) {
    return Geometries.isGeoJson(row.get(column))
        || (row.get(column) instanceof String text
            && text.startsWith("{")
            && text.contains("\"coordinates\"")
            && isClear(column, Clarity.SOME_LOCATION));
  }

  /** Whether the column could have been meant as the location, although the guess is another. */
  boolean isInDoubt(Map<String, @Nullable Object> row, String column) {
    return holdsGeoJson(row, column)
        && choices.stream()
            .noneMatch(choice -> Set.of(Role.GEOMETRY, Role.X, Role.Y).contains(choice.role()));
  }

  private boolean isClear(String column, Clarity atLeast) {
    return clarity(column).compareTo(atLeast) <= 0;
  }

  private Clarity clarity(String column) {
    int rank = rank(column, Role.GEOMETRY);
    if (rank < ColumnNames.UNSUITED) {
      return rank == 0 ? Clarity.GEOMETRY : Clarity.SOME_GEOMETRY;
    }
    return PLAINLY_LOCATION.matcher(column).matches()
        ? Clarity.PLAIN
        : MAYBE_LOCATION.matcher(column).matches() ? Clarity.SOME_LOCATION : Clarity.NONE;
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

  static @Nullable Object cell(Map<String, @Nullable Object> row, String name) {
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
}
