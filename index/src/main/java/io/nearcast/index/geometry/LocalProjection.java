package io.nearcast.index.geometry;

import io.nearcast.index.Metric;

/**
 * A map projection around one centre, in which a distance needs no trigonometry and a location fits
 * in two floats. Coordinates are east and north of the centre, in the metric's unit.
 *
 * <p>Under the geo metric it is the equirectangular projection that is true at the centre's
 * latitude p. Take two points within r of the centre, and let t = 2.25 r / (R cos p) be at most
 * 1/5. Both the straight line on the map and the great circle between them then keep within t cos p
 * radians of p, since the great circle is at most 2.5 r long. In that band the cosine of the
 * latitude is within the fraction e = t (|sin p| + t) of cos p, and so is the length of any path on
 * the map within e of its true length. Each of the two lines is the shortest of its kind, so the
 * two distances agree within e as well. {@link #error} adds the rounding to that.
 */
public class LocalProjection {
  private static final double METRES_PER_DEGREE = Math.toRadians(Sphere.RADIUS_METRES);

  /** Above this relative error, too many comparisons would need the exact distance. */
  private static final double MAX_RELATIVE_ERROR = 1.0 / 256;

  /** Several times the relative error of a float location, or of a length computed from two. */
  private static final double FLOAT_ERROR = 0x1p-20;

  private final Metric metric;
  private double centreX;
  private double centreY;
  private double scaleX = 1;

  /** In the class comment's terms, t / r and |sin p|. Both are 0 on a plane. */
  private float distortion;

  private float sinLat;

  public LocalProjection(Metric metric) {
    this.metric = metric;
  }

  public final void centreOn(double x, double y) {
    centreX = x;
    centreY = y;
    if (metric == Metric.GEO) {
      double cosLat = Sphere.cosLat(y);
      scaleX = METRES_PER_DEGREE * cosLat;
      distortion = (float) (2.25 / (Sphere.RADIUS_METRES * cosLat));
      sinLat = (float) (Math.sqrt(1 - cosLat * cosLat) + 1e-7);
    }
  }

  public final void copyCentre(LocalProjection other) {
    centreX = other.centreX;
    centreY = other.centreY;
    scaleX = other.scaleX;
    distortion = other.distortion;
    sinLat = other.sinLat;
  }

  public final double centreX() {
    return centreX;
  }

  public final double centreY() {
    return centreY;
  }

  /** The number of projected units in one unit of x. */
  public final double scaleX() {
    return scaleX;
  }

  public final double scaleY() {
    return metric == Metric.GEO ? METRES_PER_DEGREE : 1;
  }

  /** Whether a box with these sides reaches or crosses the antimeridian. */
  public final boolean wraps(double west, double east) {
    return metric == Metric.GEO && (west <= -180 || east >= 180);
  }

  public final double east(double x) {
    double gap = x - centreX;
    return scaleX
        * (metric == Metric.GEO && Math.abs(gap) > 180 ? gap - Math.copySign(360, gap) : gap);
  }

  public final double north(double y) {
    return (y - centreY) * scaleY();
  }

  public final double squaredLength(double east, double north) {
    if (metric == Metric.GEO || metric == Metric.EUCLIDEAN) {
      return east * east + north * north;
    }
    double length =
        metric == Metric.MANHATTAN
            ? Math.abs(east) + Math.abs(north)
            : Math.max(Math.abs(east), Math.abs(north));
    return length * length;
  }

  /**
   * Like {@link #squaredLength}, but in floats, so that a loop over floats needs no conversions.
   */
  public final float squaredLengthFloat(float east, float north) {
    if (metric == Metric.GEO || metric == Metric.EUCLIDEAN) {
      return east * east + north * north;
    }
    return (float) squaredLength(east, north);
  }

  public final double length(double east, double north) {
    return Math.sqrt(squaredLength(east, north));
  }

  /**
   * The most by which a projected length can differ from {@link QueryPoint#distance(Place)}, even
   * if its ends were stored as floats. Infinite where the projection is too distorted to be useful.
   *
   * @param extent an upper bound on the projected distance of both ends from the centre
   */
  public final double error(double extent, double length) {
    double t = distortion * extent;
    double relative = t * (sinLat + t);
    if (!(relative <= MAX_RELATIVE_ERROR)) {
      return Double.POSITIVE_INFINITY;
    }
    // On a plane, the last term covers squares that are too small for a float.
    return relative * length
        + FLOAT_ERROR * (extent + length)
        + (metric == Metric.GEO ? GeoQueryPoint.TOLERANCE_METRES : 1e-18);
  }
}
