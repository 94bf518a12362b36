package io.nearcast.formats;

import io.nearcast.index.Internal;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** GeoJSON geometries. */
@Internal
public final class Geometries {
  private Geometries() {}

  static Point point(Object geometry, Rules rules) {
    Map<String, @Nullable Object> object = Json.asObject("geometry", geometry);
    if (!"Point".equals(object.get("type"))) {
      throw BadRecord.invalid("the geometry's type", "Point", object.get("type"));
    }
    List<?> pair = Json.asList("coordinates", object.get("coordinates"));
    if (pair.size() < 2) {
      throw BadRecord.missing("a coordinate");
    }
    return new Point(
        Coordinates.x("a coordinate", pair.get(0), rules.metric()),
        Coordinates.y("a coordinate", pair.get(1), rules.metric()));
  }

  /** Adds where a place is to a JSON object. */
  public static Map<String, @Nullable Object> locate(
      Map<String, @Nullable Object> object, Metric metric, Place place) {
    return Rules.locate(object, metric, place.x(), place.y());
  }
}
