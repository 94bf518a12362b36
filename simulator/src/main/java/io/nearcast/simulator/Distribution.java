package io.nearcast.simulator;

import io.nearcast.index.Point;
import java.util.SplittableRandom;
import java.util.function.Supplier;

/** How a {@link Scenario}'s places are spread over its area. */
public enum Distribution {
  UNIFORM,
  /** Crowded along the west and south sides, as in Osborn's paper on continuous k-NN. */
  EXPONENTIAL,
  /** Gaussian clusters of different sizes around 50 centres. */
  CLUSTERED;

  private static final int CLUSTERS = 50;

  /** Osborn's paper gives no rate. With this mean, places reach every side, as in the paper. */
  private static final double MEAN_FRACTION_OF_SIDE = 0.25;

  /** Supplies locations in the square, in metres. Only the layout seed positions the clusters. */
  Supplier<Point> sampler(double side, long layoutSeed, SplittableRandom random) {
    // Each cluster has three numbers from 0 to 1: its x, its y and its relative spread.
    double[] clusters = new SplittableRandom(layoutSeed).doubles(3 * CLUSTERS).toArray();
    return () -> {
      while (true) {
        int cluster = this == CLUSTERED ? 3 * random.nextInt(CLUSTERS) : 0;
        double spread = 0.004 + 0.03 * clusters[cluster + 2];
        double x = sampleFraction(clusters[cluster], spread, random);
        double y = sampleFraction(clusters[cluster + 1], spread, random);
        if (x >= 0 && x <= 1 && y >= 0 && y <= 1) {
          return new Point(x * side, y * side);
        }
      }
    };
  }

  private double sampleFraction(double clusterAt, double spread, SplittableRandom random) {
    return switch (this) {
      case UNIFORM -> random.nextDouble();
      case EXPONENTIAL -> MEAN_FRACTION_OF_SIDE * random.nextExponential();
      case CLUSTERED -> clusterAt + spread * random.nextGaussian();
    };
  }
}
