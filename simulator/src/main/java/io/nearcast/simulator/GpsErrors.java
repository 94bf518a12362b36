package io.nearcast.simulator;

/**
 * The imperfections of real GPS trackers that a simulation adds to its positions.
 *
 * @param noiseMetres the standard deviation of a fix, east and north
 * @param stops the fraction of the time spent standing still
 * @param late the fraction of positions that are sent after the next one
 * @param duplicates the fraction of positions that are sent twice
 */
public record GpsErrors(double noiseMetres, double stops, double late, double duplicates) {
  public static final GpsErrors NONE = new GpsErrors(0, 0, 0, 0);

  public GpsErrors {
    if (!(noiseMetres >= 0 && noiseMetres <= 10_000)) {
      throw new IllegalArgumentException(
          "the GPS noise must be between 0 and 10000, but is " + noiseMetres);
    }
    for (double fraction : new double[] {stops, late, duplicates}) {
      if (!(fraction >= 0 && fraction <= 1)) {
        throw new IllegalArgumentException(
            "the shares of stops, late and doubled positions must be between 0 and 1, but one is "
                + fraction);
      }
    }
  }
}
