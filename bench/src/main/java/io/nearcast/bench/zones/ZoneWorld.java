package io.nearcast.bench.zones;

import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.simulator.Area;
import io.nearcast.simulator.Distribution;
import io.nearcast.simulator.Scenario;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.GeometryFactory;
import org.locationtech.jts.geom.Polygon;

/**
 * Polygons of 20 to 200 vertices, ten to a square kilometre, and 10,000 vehicles that move 10 m a
 * position.
 */
final class ZoneWorld {
  static final int VEHICLES = 10_000;

  private static final double SQUARE_METRES_PER_POLYGON = 100_000;

  final Scenario scenario;
  private final int polygons;

  ZoneWorld(int polygons) {
    this.polygons = polygons;
    scenario =
        Scenario.city()
            .withArea(
                new Area(
                    Metric.GEO,
                    Area.DEFAULT_CENTRE,
                    Math.sqrt(polygons * SQUARE_METRES_PER_POLYGON)))
            .withPlaces(0, Distribution.UNIFORM);
  }

  /**
   * Always the same. Each is a wavy ring with a radius of 40 m to 160 m, so they cover about a
   * third of the area.
   */
  Stream<Polygon> polygons() {
    SplittableRandom random = new SplittableRandom(1);
    GeometryFactory factory = new GeometryFactory();
    Area area = scenario.area();
    return IntStream.range(0, polygons)
        .mapToObj(
            number -> {
              double east = random.nextDouble(area.side());
              double north = random.nextDouble(area.side());
              double radius = random.nextDouble(40, 160);
              double phase = random.nextDouble(2 * Math.PI);
              Coordinate[] ring = new Coordinate[random.nextInt(20, 201) + 1];
              for (int i = 0; i < ring.length - 1; i++) {
                double angle = 2 * Math.PI * i / (ring.length - 1);
                double reach =
                    radius
                        * (1 + 0.25 * Math.sin(3 * angle + phase) + random.nextDouble(-0.05, 0.05));
                Point at =
                    area.toPoint(east + reach * Math.cos(angle), north + reach * Math.sin(angle));
                ring[i] = new Coordinate(at.x(), at.y());
              }
              ring[ring.length - 1] = ring[0];
              Polygon polygon = factory.createPolygon(ring);
              polygon.setUserData("z" + number);
              return polygon;
            });
  }

  Stream<Place> places() {
    return polygons()
        .map(
            polygon ->
                Place.of(String.valueOf(polygon.getUserData()), polygon, Metric.GEO, Map.of()));
  }
}
