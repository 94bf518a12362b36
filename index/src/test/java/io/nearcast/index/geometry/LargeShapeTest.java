package io.nearcast.index.geometry;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.index.Metric;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.locationtech.jts.algorithm.PointLocation;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.GeometryFactory;
import org.locationtech.jts.geom.Polygon;

class LargeShapeTest {
  /** A ring around 10 N 10 E with seven lobes. */
  private static Polygon flower(int vertices) {
    Coordinate[] ring = new Coordinate[vertices + 1];
    for (int i = 0; i <= vertices; i++) {
      double angle = 2 * Math.PI * (i % vertices) / vertices;
      double radius = 0.01 * (1 + 0.3 * Math.sin(7 * angle));
      ring[i] = new Coordinate(10 + radius * Math.cos(angle), 10 + radius * Math.sin(angle));
    }
    return new GeometryFactory().createPolygon(ring);
  }

  @ParameterizedTest
  @EnumSource(Metric.class)
  void theTreeOfEdgesAgreesWithAllEdges(Metric metric) {
    Coordinate[] ring = flower(500).getCoordinates();
    Shape shape = new Shape(metric, flower(500));
    Chain chain = metric == Metric.GEO ? new SphereChain(ring, true) : new FlatChain(ring);
    QueryPoint probe = QueryPoint.of(metric);
    Random random = new Random(1);
    for (int i = 0; i < 300; i++) {
      probe.moveTo(10 + random.nextDouble(-0.02, 0.02), 10 + random.nextDouble(-0.02, 0.02));
      Shape.Nearest all = new Shape.Nearest();
      IntStream.range(0, chain.edges()).forEach(edge -> chain.updateNearest(edge, probe, all));
      assertThat(shape.nearest(probe).distance)
          .isEqualTo(
              PointLocation.isInRing(new Coordinate(probe.x(), probe.y()), ring)
                  ? 0
                  : all.distance);
    }
  }

  private static int edgesMeasured(Metric metric, int vertices) {
    Shape shape = new Shape(metric, flower(vertices));
    QueryPoint probe = QueryPoint.of(metric);
    int edges = 0;
    for (int i = 0; i < 100; i++) {
      probe.moveTo(10 + 0.02 * Math.cos(i), 10 + 0.02 * Math.sin(i));
      edges += shape.nearest(probe).edgesMeasured;
    }
    return edges;
  }

  @ParameterizedTest
  @EnumSource(names = {"GEO", "EUCLIDEAN"})
  void tenTimesTheVerticesTakeAtMostTwiceTheEdges(Metric metric) {
    assertThat(edgesMeasured(metric, 30_000))
        .isLessThan(2 * edgesMeasured(metric, 3000))
        .isLessThan(100 * 20);
  }
}
