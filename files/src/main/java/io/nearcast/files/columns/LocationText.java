package io.nearcast.files.columns;

import io.nearcast.formats.Geometries;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Recognises a location in a single value: a geometry, or a pair of coordinates as text. */
public final class LocationText {
  private static final String NUMBER = "([-+]?[0-9]{1,12}+(?:\\.[0-9]++)?)";
  private static final String DECIMAL = "([-+]?[0-9]{1,3}+\\.[0-9]++)";

  /** Matches a pair in brackets, which may follow an address, as in Socrata's exports. */
  private static final Pattern IN_BRACKETS =
      Pattern.compile("\\( ?" + NUMBER + "°?, ?" + NUMBER + "°? ?\\)$");

  private static final Pattern BARE =
      Pattern.compile("^(?:geo:)?" + DECIMAL + "°?, ?" + DECIMAL + "°?$");
  private static final Pattern IN_SQUARE_BRACKETS =
      Pattern.compile("^\\[ ?" + DECIMAL + ", ?" + DECIMAL + " ?]$");

  /** A point in WKT is split only on request, for files that have its latitude first. */
  private static final Pattern POINT =
      Pattern.compile("(?i)^POINT ?\\(" + NUMBER + " " + NUMBER + "\\)$");

  private static final Pattern GEOMETRY =
      Pattern.compile(
          "(?i)(SRID=[0-9]+;)?(MULTI)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION) ?[ZM]{0,2} ?\\(|0[01]0[0-7]0000[0-9A-F]{34}|\\{.{0,40}\"coordinates\"");

  private LocationText() {}

  /** Returns the two numbers of a text such as "(50.1, 20.0)", or else an empty list. */
  static List<String> pair(@Nullable Object value) {
    if (value instanceof String text) {
      for (Pattern form :
          text.endsWith(")") ? List.of(IN_BRACKETS, POINT) : List.of(BARE, IN_SQUARE_BRACKETS)) {
        Matcher found = form.matcher(text);
        if (found.find()) {
          return List.of(found.group(1), found.group(2));
        }
      }
    }
    return List.of();
  }

  static boolean isPair(Object value) {
    return !pair(value).isEmpty() && !isGeometry(value);
  }

  static boolean isGeometry(Object value) {
    return Geometries.isGeoJson(value)
        || (value instanceof String text && GEOMETRY.matcher(text).lookingAt());
  }

  public static boolean isLocation(String cell) {
    return isGeometry(cell) || isPair(cell);
  }
}
