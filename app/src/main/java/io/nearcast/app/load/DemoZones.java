package io.nearcast.app.load;

import io.nearcast.engine.Query;
import io.nearcast.engine.Where;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.simulator.Area;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.GeometryFactory;

/** The zones of the demo's city, and the query by which its riders enter and leave them. */
public final class DemoZones {
  /** The map gives this property to the zones that are drawn on it too. */
  private static final Map<String, String> KIND = Map.of("kind", "zone");

  public static final Query QUERY = Query.within(0).withName("zones").withWhere(Where.of(KIND));

  private DemoZones() {}

  public static List<Place> in(Area area) {
    double side = area.side();
    Coordinate[] corners =
        Stream.of(
                new Point(0.56, 0.54),
                new Point(0.74, 0.57),
                new Point(0.77, 0.70),
                new Point(0.66, 0.77),
                new Point(0.54, 0.68),
                new Point(0.56, 0.54))
            .map(share -> area.toPoint(share.x() * side, share.y() * side))
            .map(at -> new Coordinate(at.x(), at.y()))
            .toArray(Coordinate[]::new);
    return List.of(
        Place.circle(
            "station",
            area.toPoint(0.38 * side, 0.42 * side),
            0.09 * side,
            area.metric(),
            named("Station")),
        Place.of(
            "old-town",
            new GeometryFactory().createPolygon(corners),
            area.metric(),
            named("Old town")));
  }

  private static Map<String, String> named(String name) {
    Map<String, String> properties = new LinkedHashMap<>(KIND);
    properties.put("name", name);
    return properties;
  }
}
