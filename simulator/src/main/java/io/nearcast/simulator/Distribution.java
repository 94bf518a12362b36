package io.nearcast.simulator;

import io.nearcast.index.Point;
import java.util.SplittableRandom;
import java.util.function.Supplier;

/** How places are spread over the area. */
public enum Distribution {
  UNIFORM,
  /** Crowded along the west and south sides, as in Osborn's experiments. */
  EXPONENTIAL,
  /** Normal clouds of different sizes around 50 centres. */
  CLUSTERED;

  private static final int CLUSTERS = 50;

  /** The paper names no rate. With this one, places reach every side of the square, as there. */
  private static final double MEAN_SHARE_OF_SIDE = 0.25;

  /**
   * Gives locations in metres, all within the square. Its seed alone decides where clusters lie.
   */
  Supplier<Point> sampler(double side, long layoutSeed, SplittableRandom random) {
    double[] clusters = new SplittableRandom(layoutSeed).doubles(3 * CLUSTERS).toArray();
    return () -> {
      while (true) {
        int cluster = this == CLUSTERED ? 3 * random.nextInt(CLUSTERS) : 0;
        double spread = 0.004 + 0.03 * clusters[cluster + 2];
        double x = share(clusters[cluster], spread, random);
        double y = share(clusters[cluster + 1], spread, random);
        if (x >= 0 && x <= 1 && y >= 0 && y <= 1) {
          return new Point(x * side, y * side);
        }
      }
    };
  }

  private double share(double clusterAt, double spread, SplittableRandom random) {
    return switch (this) {
      case UNIFORM -> random.nextDouble();
      case EXPONENTIAL -> MEAN_SHARE_OF_SIDE * random.nextExponential();
      case CLUSTERED -> clusterAt + spread * random.nextGaussian();
    };
  }
}
