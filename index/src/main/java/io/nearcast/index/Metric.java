package io.nearcast.index;

import java.util.Locale;

/** How distance is measured. */
public enum Metric {
  /** Great-circle metres on a sphere of radius 6,371,008.8 m; x is longitude and y latitude. */
  GEO,
  /** Straight-line distance on a plane, in the unit of the coordinates. */
  EUCLIDEAN,
  /** The sum of the differences in x and y. */
  MANHATTAN,
  /** The larger of the differences in x and y. */
  CHESSBOARD;

  /** The largest planar coordinate, which keeps squares and areas far from overflow. */
  private static final double FLAT_LIMIT = 1e15;

  /** Throws {@link IllegalArgumentException} unless the coordinates are finite and in range. */
  public void check(double x, double y) {
    if (this == GEO) {
      checkRange("lat", y, 90);
      checkRange("lon", x, 180);
    } else {
      checkRange("x", x, FLAT_LIMIT);
      checkRange("y", y, FLAT_LIMIT);
    }
  }

  @Internal
  public boolean allows(double x, double y) {
    return Math.abs(x) <= (this == GEO ? 180 : FLAT_LIMIT)
        && Math.abs(y) <= (this == GEO ? 90 : FLAT_LIMIT);
  }

  private static void checkRange(String name, double value, double limit) {
    if (!(Math.abs(value) <= limit)) {
      throw new IllegalArgumentException(
          "%s must be between %s and %s, but is %s"
              .formatted(name, (long) -limit, (long) limit, value));
    }
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
