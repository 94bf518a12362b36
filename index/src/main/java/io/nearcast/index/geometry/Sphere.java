package io.nearcast.index.geometry;

/** Arithmetic on the sphere of the geo metric. */
public final class Sphere {
  static final double RADIUS_METRES = 6_371_008.8;
  public static final double METRES_PER_DEGREE = RADIUS_METRES * Math.PI / 180;
  static final double HALF_CIRCUMFERENCE = Math.PI * RADIUS_METRES;

  /** Up to this squared chord (637 km), {@link #shortArcMetres} is accurate to nanometres. */
  static final double SHORT_CHORD_SQUARED = 0.01;

  private Sphere() {}

  // The next three are exact at the poles and the antimeridian, where coordinates are ambiguous.

  public static double cosLat(double degrees) {
    return Math.abs(degrees) == 90 ? 0 : Math.cos(Math.toRadians(degrees));
  }

  public static double cosLon(double degrees) {
    return Math.cos(Math.toRadians(degrees));
  }

  public static double sinLon(double degrees) {
    return Math.abs(degrees) == 180 ? 0 : Math.sin(Math.toRadians(degrees));
  }

  static double metres(double ax, double ay, double az, double bx, double by, double bz) {
    double chordSquared = squared(ax - bx, ay - by, az - bz);
    if (chordSquared <= SHORT_CHORD_SQUARED) {
      return shortArcMetres(chordSquared);
    }
    // Unlike asin, this keeps its precision at the antipode.
    return 2
        * RADIUS_METRES
        * Math.atan2(Math.sqrt(chordSquared), Math.sqrt(squared(ax + bx, ay + by, az + bz)));
  }

  /** The arc over a chord, by the series of 2 asin(chord / 2). It never overestimates. */
  static double shortArcMetres(double chordSquared) {
    double s = chordSquared;
    double ratio = 1 + s * (1.0 / 24 + s * (3.0 / 640 + s * (5.0 / 7168 + s * (35.0 / 294_912))));
    return RADIUS_METRES * Math.sqrt(s) * ratio;
  }

  /** A lower bound of the sine, for angles from 0 to a right angle. */
  static double sinAtLeast(double radians) {
    return radians - radians * radians * radians * (1.0 / 6);
  }

  /** The degrees from a longitude to a range of longitudes, the shorter way round the globe. */
  static double lonGap(double lon, double west, double east) {
    if (lon < west) {
      return Math.min(west - lon, lon + 360 - east);
    }
    return lon > east ? Math.min(lon - east, west + 360 - lon) : 0;
  }

  private static double squared(double x, double y, double z) {
    return x * x + y * y + z * z;
  }
}
