package io.nearcast.simulator;

/**
 * The faults of real trackers.
 *
 * @param noiseMetres the standard deviation of a fix, east and north
 * @param stops the share of the time spent standing still
 * @param late the share of positions that are sent after the next one
 * @param doubled the share of positions that are sent twice
 */
public record GpsErrors(double noiseMetres, double stops, double late, double doubled) {
  public static final GpsErrors NONE = new GpsErrors(0, 0, 0, 0);

  public GpsErrors {
    if (!(noiseMetres >= 0 && noiseMetres <= 10_000)) {
      throw new IllegalArgumentException(
          "the GPS noise must be between 0 and 10000, but is " + noiseMetres);
    }
    for (double share : new double[] {stops, late, doubled}) {
      if (!(share >= 0 && share <= 1)) {
        throw new IllegalArgumentException(
            "the shares of stops, late and doubled positions must be between 0 and 1, but one is "
                + share);
      }
    }
  }
}
