package io.nearcast.formats;

import io.nearcast.index.Internal;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.Geometry;
import org.locationtech.jts.geom.GeometryFactory;
import org.locationtech.jts.geom.LineString;
import org.locationtech.jts.geom.LinearRing;
import org.locationtech.jts.geom.Polygon;

/** Geometries in records: GeoJSON objects, or text that {@link WellKnownGeometry} reads. */
@Internal
public final class Geometries {
  private static final GeometryFactory JTS = new GeometryFactory();

  /** Not one of GeoJSON's own types. It has a centre as its coordinates, and a radius. */
  private static final String CIRCLE = "Circle";

  private Geometries() {}

  static Place place(
      String id, Object value, Map<String, @Nullable Object> properties, ValidationRules rules) {
    Object parsed = value instanceof String text && text.startsWith("{") ? Json.parse(text) : value;
    if (isCircle(parsed)) {
      return circle(id, Json.asObject("geometry", parsed), properties, rules);
    }
    Geometry geometry = read(value, rules.metric());
    for (Coordinate vertex : geometry.getCoordinates()) {
      rules.checkRange(vertex.x, vertex.y);
    }
    if (isPoint(geometry)) {
      rules.checkPoint(geometry.getCoordinate().x, geometry.getCoordinate().y);
    }
    try {
      return Place.of(id, geometry, rules.metric(), properties);
    } catch (IllegalArgumentException e) {
      throw BadRecord.invalid(e.getMessage());
    }
  }

  /** Whether the value is an object with a GeoJSON geometry's type and coordinates. */
  public static boolean isGeoJson(@Nullable Object value) {
    return value instanceof Map<?, ?> object
        && object.get("type") instanceof String
        && object.get("coordinates") instanceof List;
  }

  private static boolean isCircle(@Nullable Object value) {
    return value instanceof Map<?, ?> object
        && CIRCLE.equalsIgnoreCase(String.valueOf(object.get("type")));
  }

  private static Place circle(
      String id,
      Map<String, @Nullable Object> circle,
      Map<String, @Nullable Object> properties,
      ValidationRules rules) {
    Coordinate centre = vertex(circle.get("coordinates"), rules.metric());
    rules.checkPoint(centre.x, centre.y);
    double radius = Json.number(circle, "radius").doubleValue();
    try {
      return Place.circle(id, new Point(centre.x, centre.y), radius, rules.metric(), properties);
    } catch (IllegalArgumentException e) {
      throw BadRecord.invalid(e.getMessage());
    }
  }

  static Point point(Object value, Metric metric) {
    Geometry geometry = read(value, metric);
    if (!isPoint(geometry)) {
      throw BadRecord.invalid("the geometry's type", "Point", geometry.getGeometryType());
    }
    return new Point(geometry.getCoordinate().x, geometry.getCoordinate().y);
  }

  static Point firstVertex(Object value, Metric metric) {
    Object parsed = value instanceof String text && text.startsWith("{") ? Json.parse(text) : value;
    Coordinate first =
        isCircle(parsed)
            ? vertex(Json.asObject("geometry", parsed).get("coordinates"), metric)
            : read(value, metric).getCoordinates()[0];
    return new Point(first.x, first.y);
  }

  private static boolean isPoint(Geometry geometry) {
    return geometry.getGeometryType().equals(Geometry.TYPENAME_POINT);
  }

  private static Geometry read(Object value, Metric metric) {
    Geometry geometry;
    if (value instanceof String text) {
      geometry =
          text.startsWith("{")
              ? fromGeoJson(Json.parse(text), metric)
              : WellKnownGeometry.read(text, metric);
      // Places are forwarded as GeoJSON, so the geometry must be valid in that form too.
      geometry = geometry.isEmpty() ? geometry : fromGeoJson(toGeoJson(geometry), metric);
    } else {
      geometry = fromGeoJson(value, metric);
    }
    if (geometry.isEmpty()) {
      throw new BadRecord(BadRecord.Kind.MISSING_FIELD, "the geometry is empty");
    }
    return geometry;
  }

  private static Geometry fromGeoJson(@Nullable Object value, Metric metric) {
    Map<String, @Nullable Object> object = Json.asObject("geometry", value);
    Object coordinates = object.get("coordinates");
    return switch (String.valueOf(object.get("type")).toLowerCase(Locale.ROOT)) {
      case "point" -> JTS.createPoint(vertex(coordinates, metric));
      case "multipoint" -> JTS.createMultiPointFromCoords(vertices(coordinates, metric));
      case "linestring" -> line(coordinates, metric);
      case "multilinestring" ->
          JTS.createMultiLineString(
              parts(coordinates).map(part -> line(part, metric)).toArray(LineString[]::new));
      case "polygon" -> polygon(coordinates, metric);
      case "multipolygon" ->
          JTS.createMultiPolygon(
              parts(coordinates).map(part -> polygon(part, metric)).toArray(Polygon[]::new));
      case "geometrycollection" ->
          JTS.createGeometryCollection(
              Json.asList("geometries", object.get("geometries")).stream()
                  .map(part -> fromGeoJson(part, metric))
                  .toArray(Geometry[]::new));
      default ->
          throw BadRecord.invalid(
              "the geometry's type",
              "one of GeoJSON's, or for a whole place Circle",
              object.get("type"));
    };
  }

  private static Stream<?> parts(@Nullable Object coordinates) {
    return Json.asList("coordinates", coordinates).stream();
  }

  private static Coordinate vertex(@Nullable Object value, Metric metric) {
    List<?> pair = Json.asList("coordinates", value);
    if (pair.size() < 2) {
      throw BadRecord.missing("a coordinate");
    }
    return new Coordinate(
        Coordinates.x("a coordinate", pair.get(0), metric),
        Coordinates.y("a coordinate", pair.get(1), metric));
  }

  private static Coordinate[] vertices(@Nullable Object value, Metric metric) {
    return parts(value).map(part -> vertex(part, metric)).toArray(Coordinate[]::new);
  }

  private static LineString line(@Nullable Object value, Metric metric) {
    Coordinate[] vertices = vertices(value, metric);
    if (vertices.length == 1) {
      throw BadRecord.invalid("a line needs at least 2 vertices");
    }
    return JTS.createLineString(vertices);
  }

  private static Polygon polygon(@Nullable Object value, Metric metric) {
    LinearRing[] rings =
        parts(value).map(part -> ring(vertices(part, metric))).toArray(LinearRing[]::new);
    return rings.length == 0
        ? JTS.createPolygon()
        : JTS.createPolygon(rings[0], Arrays.copyOfRange(rings, 1, rings.length));
  }

  /** Builds a polygon's ring, and closes it if the input left it open. */
  private static LinearRing ring(Coordinate[] vertices) {
    boolean open = vertices.length > 0 && !vertices[0].equals2D(vertices[vertices.length - 1]);
    Coordinate[] closed = Arrays.copyOf(vertices, vertices.length + (open ? 1 : 0));
    if (closed.length < 4) {
      throw BadRecord.invalid("a polygon's ring needs at least 3 corners");
    }
    closed[closed.length - 1] = vertices[0].copy();
    return JTS.createLinearRing(closed);
  }

  /** Adds a place's coordinates, or its GeoJSON geometry, to a JSON object. */
  public static Map<String, @Nullable Object> putLocation(
      Map<String, @Nullable Object> object, Metric metric, Place place) {
    if (place.isPoint()) {
      return ValidationRules.putLocation(object, metric, place.x(), place.y());
    }
    object.put("geometry", toGeoJson(place));
    return object;
  }

  /** The geometry of a place that is no point. */
  public static Map<String, @Nullable Object> toGeoJson(Place shape) {
    Geometry geometry = shape.geometry().orElseThrow();
    return shape.radius() == 0
        ? toGeoJson(geometry)
        : Json.object(
            "type", CIRCLE, "coordinates", coordinates(geometry), "radius", shape.radius());
  }

  public static Map<String, @Nullable Object> toGeoJson(Geometry geometry) {
    if (geometry.getGeometryType().equals(Geometry.TYPENAME_GEOMETRYCOLLECTION)) {
      return Json.object(
          "type",
          geometry.getGeometryType(),
          "geometries",
          members(geometry).map(Geometries::toGeoJson).toList());
    }
    return Json.object(
        "type",
        geometry instanceof LineString ? Geometry.TYPENAME_LINESTRING : geometry.getGeometryType(),
        "coordinates",
        coordinates(geometry));
  }

  private static Stream<Geometry> members(Geometry collection) {
    return IntStream.range(0, collection.getNumGeometries())
        .mapToObj(collection::getGeometryN)
        .filter(member -> !member.isEmpty());
  }

  private static List<?> coordinates(Geometry geometry) {
    if (geometry instanceof Polygon polygon) {
      return IntStream.range(-1, polygon.getNumInteriorRing())
          .mapToObj(
              i -> coordinates(i < 0 ? polygon.getExteriorRing() : polygon.getInteriorRingN(i)))
          .filter(ring -> !ring.isEmpty())
          .toList();
    }
    if (geometry instanceof LineString || isPoint(geometry)) {
      List<List<Double>> pairs =
          Stream.of(geometry.getCoordinates()).map(vertex -> List.of(vertex.x, vertex.y)).toList();
      return isPoint(geometry) ? pairs.get(0) : pairs;
    }
    return members(geometry).map(Geometries::coordinates).toList();
  }
}
