package io.nearcast.index.geometry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.tree.RStarRules;
import io.nearcast.index.tree.TreeChecks;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ProbeTest {
  @ParameterizedTest
  @EnumSource(Metric.class)
  void boundsHoldForEveryPlace(Metric metric) {
    Random random = new Random(4);
    QueryPoint probe = QueryPoint.of(metric);
    for (Layout layout : Layout.values()) {
      for (int i = 0; i < 5000; i++) {
        Spot from = (i % 4 == 0 ? Layout.WORLD : layout).next("", random);
        probe.moveTo(from.x(), from.y());
        Spot corner = i % 3 == 0 ? layout.step(from, random) : layout.next("", random);
        List<Place> corners =
            List.of(TreeChecks.place(corner), TreeChecks.place(layout.step(corner, random)));
        Box box = RStarRules.around(corners, 0, 2);
        double y =
            Math.min(box.maxY(), box.minY() + random.nextDouble() * (box.maxY() - box.minY()));
        double near = probe.minDistance(box.minX(), box.minY(), box.maxX(), box.maxY());
        for (Place side :
            List.of(corners.get(0), corners.get(1), Place.of("", new Point(corner.x(), y)))) {
          double distance = probe.distance(side);
          Box reach = probe.boxAround(distance);
          boolean reached =
              Stream.of(0, 360, -360)
                  .anyMatch(
                      turn -> reach.meets(Place.of("", new Point(side.x() + turn, side.y()))));
          if (distance < near
              || distance > probe.maxDistance(box)
              || distance < probe.edgeDistance(box)
              || !reached) {
            throw new AssertionError(from + " to " + side + " in " + box);
          }
        }
      }
    }
  }

  @Test
  void theAntipodeIsGoodToACentimetre() {
    QueryPoint probe = QueryPoint.of(Metric.GEO);
    probe.moveTo(10, 20);
    assertThat(probe.distance(Place.of("", Point.latLon(-20.000001, -170))))
        .isCloseTo(Math.PI * 6_371_008.8 - 0.111195, within(0.001));
  }
}
