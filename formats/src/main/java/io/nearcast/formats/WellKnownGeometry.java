package io.nearcast.formats;

import io.nearcast.index.Metric;
import java.util.Base64;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.locationtech.jts.geom.Geometry;
import org.locationtech.jts.io.ParseException;
import org.locationtech.jts.io.WKBReader;
import org.locationtech.jts.io.WKTReader;

/** Reads geometries as databases export them: WKT, or WKB in hex or base64. An SRID is optional. */
final class WellKnownGeometry {
  private static final Pattern SRID = Pattern.compile("(?i)SRID=(-?[0-9]{1,9});");
  private static final Pattern HEX = Pattern.compile("(?:\\\\x|0x)?(0[01][0-9a-fA-F]{16,}+)");
  private static final Pattern BASE64 = Pattern.compile("A[AQ][0-9a-zA-Z+/]{10,}+={0,2}");

  /** Written as GeoJSON, collections this deep are still within the limit on nesting. */
  private static final int MAX_DEPTH = 8;

  private WellKnownGeometry() {}

  static Geometry read(String text, Metric metric) {
    Geometry geometry;
    try {
      Matcher srid = SRID.matcher(text);
      boolean extended = srid.lookingAt();
      geometry = parse(text.substring(extended ? srid.end() : 0).strip());
      if (extended) {
        geometry.setSRID(Integer.parseInt(srid.group(1)));
      }
    } catch (ParseException | RuntimeException | StackOverflowError e) {
      // JTS reads by recursion with no limit, and throws unchecked exceptions for bad rings.
      throw BadRecord.invalid(
          "the geometry " + BadRecord.quote(text) + " is not valid WKT or WKB: " + e.getMessage());
    }
    Limits.check("the geometry", depth(geometry, 0), MAX_DEPTH, "levels of collections");
    if (metric == Metric.GEO && geometry.getSRID() > 0 && geometry.getSRID() != 4326) {
      throw BadRecord.invalid(
          "the geometry's SRID is "
              + geometry.getSRID()
              + ", not 4326; convert it with ST_Transform, or measure in its own unit with --metric euclidean");
    }
    return geometry;
  }

  private static int depth(Geometry geometry, int above) {
    if (!geometry.getGeometryType().equals(Geometry.TYPENAME_GEOMETRYCOLLECTION)
        || above > MAX_DEPTH) {
      return above;
    }
    return IntStream.range(0, geometry.getNumGeometries())
        .map(i -> depth(geometry.getGeometryN(i), above + 1))
        .max()
        .orElse(above);
  }

  private static Geometry parse(String text) throws ParseException {
    Matcher hex = HEX.matcher(text);
    if (hex.matches()) {
      return new WKBReader().read(HexFormat.of().parseHex(hex.group(1)));
    }
    if (BASE64.matcher(text).matches()) {
      return new WKBReader().read(Base64.getDecoder().decode(text));
    }
    return new WKTReader().read(text);
  }
}
