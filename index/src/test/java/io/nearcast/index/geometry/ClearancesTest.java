package io.nearcast.index.geometry;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Outline;
import io.nearcast.testkit.Seeds;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.locationtech.jts.io.ParseException;
import org.locationtech.jts.io.WKTReader;

class ClearancesTest {
  private static final double[] LATITUDES = {0, 30, -60, 80};

  private static Place shape(Metric metric, Spot centre, double size, Random random)
      throws ParseException {
    return random.nextInt(5) == 0
        ? Place.circle(
            "s",
            new Point(centre.x(), centre.y()),
            size * (metric == Metric.GEO ? 50_000 : 1),
            metric,
            Map.of())
        : Place.of(
            "s",
            new WKTReader().read(Outline.around(centre, size, random).wkt()),
            metric,
            Map.of());
  }

  /** The reference is a second copy of the place, which never builds a projected outline. */
  @ParameterizedTest
  @EnumSource(Metric.class)
  void noMoveWithinTheClearanceChangesTheSide(Metric metric) {
    Clearances clearances = new Clearances(metric);
    QueryPoint exact = QueryPoint.of(metric);
    Seeds.forEach(
        2,
        seed -> {
          Random random = new Random(seed);
          int roomy = 0;
          for (int i = 0; i < 300; i++) {
            Spot centre = new Spot("", i % 7 == 0 ? 179.9999 : 10, LATITUDES[i % LATITUDES.length]);
            double size = Math.pow(10, -5 + 5 * random.nextDouble());
            Place place = shape(metric, centre, size, new Random(seed + i));
            Place reference = shape(metric, centre, size, new Random(seed + i));
            for (int j = 0; j < 20; j++) {
              Point at =
                  new Point(
                      Math.IEEEremainder(centre.x() + size * random.nextGaussian(), 360),
                      centre.y() + size * random.nextGaussian());
              Neighbour nearest =
                  exact.at(at.x(), at.y()).neighbour(reference, exact.distance(reference));
              double limit =
                  j % 2 == 0 ? 0 : nearest.distance() * (j % 4 == 1 ? 1 : 2 * random.nextDouble());
              double clearance =
                  clearances.of(place, clearances.outlineOf(place), at.x(), at.y(), limit);
              assertThat(clearance > 0).isEqualTo(nearest.distance() > limit);
              roomy += Math.abs(clearance) > 0.5 * Math.abs(nearest.distance() - limit) ? 1 : 0;
              // The worst move is straight at the nearest point, or from inside in any direction.
              Point goal =
                  clearance > 0
                      ? nearest.at()
                      : new Point(
                          Math.IEEEremainder(at.x() + 5 * size * random.nextGaussian(), 360),
                          Math.min(90, at.y() + size * random.nextGaussian()));
              double fraction =
                  Math.min(
                      1,
                      (Math.abs(clearance) - (metric == Metric.GEO ? 2e-4 : 0))
                          / exact.distance(goal.x(), goal.y()));
              Point moved = fraction > 0 ? exact.between(at, goal, fraction) : at;
              assertThat(exact.at(moved.x(), moved.y()).distance(reference) > limit)
                  .isEqualTo(clearance > 0);
            }
          }
          assertThat(roomy).as("clearances that leave room to move").isGreaterThan(3000);
        });
  }

  @ParameterizedTest
  @EnumSource(Metric.class)
  void aLegTouchesWhatItOnlyGrazes(Metric metric) throws ParseException {
    Leg leg = new Leg(metric, new Point(-1, 0), new Point(1, 0));
    for (String touched :
        List.of(
            "POINT(0.5 0)",
            "POLYGON((0 0, 1 1, -1 1, 0 0))",
            "POLYGON((0 0, 1 -1, -1 -1, 0 0))",
            "LINESTRING(0 -1, 0 1)")) {
      assertThat(leg.touches(Place.of("p", new WKTReader().read(touched), metric, Map.of())))
          .as(touched)
          .isTrue();
    }
    for (String missed : List.of("POINT(0.5 0.001)", "LINESTRING(2 -1, 2 1, -2 1, -2 -1)")) {
      assertThat(leg.touches(Place.of("p", new WKTReader().read(missed), metric, Map.of())))
          .as(missed)
          .isFalse();
    }
    assertThat(new Leg(metric, new Point(0, 0), new Point(180, 0)).exists())
        .isEqualTo(metric != Metric.GEO);
  }
}
