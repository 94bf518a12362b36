package io.nearcast.engine;

/** Where a user was at a time, in epoch milliseconds. Under the geo metric, x is longitude. */
public record Position(String user, double x, double y, long time) {
  public static Position latLon(String user, double lat, double lon, long time) {
    return new Position(user, lon, lat, time);
  }
}
