package io.nearcast.index;

/** A location. Under {@link Metric#GEO}, x is longitude and y is latitude, in degrees. */
public record Point(double x, double y) {
  public static Point latLon(double lat, double lon) {
    return new Point(lon, lat);
  }
}
