package io.nearcast.files.rows;

import static io.nearcast.files.rows.JsonDialects.geoJson;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Coordinates;
import io.nearcast.formats.Json;
import io.nearcast.formats.fields.FieldPath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.locationtech.jts.algorithm.Orientation;
import org.locationtech.jts.algorithm.PointLocation;
import org.locationtech.jts.geom.Coordinate;

/** Converts a feature in ArcGIS JSON to a row with its attributes and a GeoJSON geometry. */
final class ArcGis {
  private ArcGis() {}

  static boolean isFeature(Map<String, @Nullable Object> row) {
    return row.get("attributes") instanceof Map
        && Set.of("attributes", "geometry", "centroid").containsAll(row.keySet());
  }

  static Map<String, @Nullable Object> row(Map<String, @Nullable Object> feature) {
    Map<String, @Nullable Object> row =
        new LinkedHashMap<>(Json.asObject("attributes", feature.get("attributes")));
    if (feature.get("geometry") instanceof Map<?, ?> shape) {
      Map<String, @Nullable Object> geometry =
          shape.get("rings") != null
              ? geoJson("MultiPolygon", polygons(Json.asList("rings", shape.get("rings"))))
              : shape.get("paths") != null
                  ? geoJson("MultiLineString", shape.get("paths"))
                  : shape.get("points") != null
                      ? geoJson("MultiPoint", shape.get("points"))
                      : shape.containsKey("type")
                          ? Json.asObject("geometry", shape)
                          : geoJson("Point", Arrays.asList(shape.get("x"), shape.get("y")));
      geometry.putAll(Json.object("spatialReference", shape.get("spatialReference")));
      row.put("geometry", geometry);
      // A Feature is located by its geometry, even if its attributes include coordinates.
      row.putIfAbsent("type", "Feature");
    }
    return row;
  }

  /** A clockwise ring is a shell. Any other ring is a hole in the last shell that contains it. */
  private static List<List<Object>> polygons(List<?> rings) {
    List<List<Object>> polygons = new ArrayList<>();
    List<Coordinate[]> shells = new ArrayList<>();
    for (boolean holes : List.of(false, true)) {
      for (Object ring : rings) {
        Coordinate[] vertices = vertices(ring);
        if (Orientation.isCCW(vertices) != holes) {
          continue;
        }
        int shell = holes ? shells.size() - 1 : -1;
        while (shell >= 0 && !PointLocation.isInRing(vertices[0], shells.get(shell))) {
          shell--;
        }
        if (shell < 0) {
          shells.add(vertices);
          polygons.add(new ArrayList<>(List.of(ring)));
        } else {
          polygons.get(shell).add(ring);
        }
      }
    }
    return polygons;
  }

  private static Coordinate[] vertices(@Nullable Object ring) {
    List<?> vertices = Json.asList("a ring", ring);
    if (vertices.size() < 4) {
      throw new BadRecord(
          BadRecord.Kind.INVALID_FIELD, "a polygon's ring needs at least 3 corners");
    }
    return vertices.stream()
        .map(vertex -> new Coordinate(number(vertex, "0"), number(vertex, "1")))
        .toArray(Coordinate[]::new);
  }

  private static double number(@Nullable Object vertex, String index) {
    return Coordinates.parse(
        "a coordinate", FieldPath.column(index).valueIn(vertex), /* hemispheres= */ "");
  }
}
