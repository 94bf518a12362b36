package io.nearcast.bench.zones;

import io.nearcast.engine.Position;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.Geometry;
import org.locationtech.jts.geom.GeometryFactory;
import org.locationtech.jts.geom.Polygon;
import org.locationtech.jts.geom.prep.PreparedGeometry;
import org.locationtech.jts.geom.prep.PreparedGeometryFactory;
import org.locationtech.jts.index.strtree.STRtree;

/**
 * JTS's STRtree with prepared geometries, asked at every position. It compares each answer with the
 * vehicle's last one to find the events. Its edges are straight in degrees, and ours are great
 * circles.
 */
final class PreparedPolygons {
  private final STRtree tree = new STRtree();
  private final GeometryFactory factory = new GeometryFactory();
  private final Map<String, List<String>> inside = new HashMap<>();
  private final ZoneEngineBench.Events events;

  PreparedPolygons(Stream<Polygon> polygons, ZoneEngineBench.Events events) {
    this.events = events;
    polygons.forEach(
        polygon -> {
          PreparedGeometry prepared = PreparedGeometryFactory.prepare(polygon);
          prepared.intersects(
              factory.createPoint(polygon.getEnvelopeInternal().centre())); // Builds its index.
          tree.insert(polygon.getEnvelopeInternal(), prepared);
        });
    tree.build();
  }

  void move(Position position) {
    Geometry point = factory.createPoint(new Coordinate(position.x(), position.y()));
    List<String> now = new ArrayList<>(0);
    tree.query(
        point.getEnvelopeInternal(),
        candidate -> {
          if (candidate instanceof PreparedGeometry prepared && prepared.intersects(point)) {
            now.add(String.valueOf(prepared.getGeometry().getUserData()));
          }
        });
    List<String> before = inside.getOrDefault(position.user(), List.of());
    if (!now.equals(before)) {
      before.stream()
          .filter(id -> !now.contains(id))
          .forEach(id -> events.add(position.user(), id, position.time(), /* enters= */ false));
      now.stream()
          .filter(id -> !before.contains(id))
          .forEach(id -> events.add(position.user(), id, position.time(), /* enters= */ true));
      inside.put(position.user(), now);
    }
  }
}
