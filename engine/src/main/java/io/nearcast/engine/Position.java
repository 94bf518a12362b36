package io.nearcast.engine;

import io.nearcast.index.Internal;

/**
 * Where a user was at a time, in epoch milliseconds. Under the geo metric, x is longitude.
 *
 * @param heading degrees clockwise from north, for trips on roads; NaN if it is unknown
 */
public record Position(String user, double x, double y, long time, double heading) {
  public Position(String user, double x, double y, long time) {
    this(user, x, y, time, Double.NaN);
  }

  @Internal
  public Position withTime(long other) {
    return new Position(user, x, y, other, heading);
  }

  public static Position latLon(String user, double lat, double lon, long time) {
    return new Position(user, lon, lat, time);
  }
}
