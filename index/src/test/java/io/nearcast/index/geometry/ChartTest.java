package io.nearcast.index.geometry;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.index.Metric;
import io.nearcast.index.tree.TreeChecks;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ChartTest {
  private static final double[] LATITUDES = {0, 1e-3, 30, -60, 85, -89.9, 89.99999, 90};
  private static final double[] LONGITUDES = {0, -97.7, 179.99999, -180};

  private final Random random = new Random(1);

  private Spot around(Metric metric, Spot centre, double size) {
    double x = centre.x() + size * random.nextDouble(-1, 1) * (random.nextInt(4) == 0 ? 30 : 1);
    double y = centre.y() + size * random.nextDouble(-1, 1);
    return metric == Metric.GEO
        ? new Spot("", Math.IEEEremainder(x, 360), Math.max(-90, Math.min(90, y)))
        : new Spot("", x, y);
  }

  /** From less than a centimetre to half of the globe, against formulas that share no code. */
  @ParameterizedTest
  @EnumSource(Metric.class)
  void aRoughDistanceIsWithinItsErrorOfTheExactOne(Metric metric) {
    FullScan scan = new FullScan(metric);
    LocalProjection chart = new LocalProjection(metric);
    QueryPoint probe = QueryPoint.of(metric);
    double tightest = 0;
    int bounded = 0;
    for (int i = 0; i < 200_000; i++) {
      double scale = metric == Metric.GEO ? 1 : Math.pow(10, random.nextInt(-25, 11));
      Spot centre =
          new Spot(
              "",
              scale * LONGITUDES[random.nextInt(LONGITUDES.length)],
              scale * LATITUDES[random.nextInt(LATITUDES.length)]);
      double size = scale * Math.pow(10, random.nextDouble(-8, 2));
      Spot a = around(metric, centre, size);
      Spot b = around(metric, a, size * (random.nextBoolean() ? 1 : 1e-3));
      chart.centreOn(centre.x(), centre.y());
      float east = (float) chart.east(b.x());
      float north = (float) chart.north(b.y());
      double rough =
          Math.sqrt(
              chart.squaredLengthFloat(
                  east - (float) chart.east(a.x()), north - (float) chart.north(a.y())));
      double extent =
          Math.max(chart.length(east, north), chart.length(chart.east(a.x()), chart.north(a.y())));
      double error = chart.error(extent, rough);
      double off =
          Math.max(
              Math.abs(rough - scan.distance(a, b)),
              Math.abs(rough - probe.at(a.x(), a.y()).distance(TreeChecks.place(b))));
      if (!(off <= error)) {
        throw new AssertionError(a + " to " + b + " around " + centre + ": " + off + " > " + error);
      }
      bounded += error < Double.POSITIVE_INFINITY ? 1 : 0;
      tightest = Math.max(tightest, off / error);
    }
    assertThat(bounded).isGreaterThan(60_000);
    assertThat(tightest).as("the bound is not idly wide").isGreaterThan(0.03);
  }
}
