package io.nearcast.roads.network;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.QueryPoint;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Where the streets lie. A street runs between two junctions, through its points. It has two arcs:
 * twice its number for going along it, and the next for going back.
 */
public final class Streets {
  static final double UNITS_PER_DEGREE = 1e7;

  /** By arc, the junction at which it starts. */
  final int[] starts;

  /** By street, and one more. */
  final int[] firstPoint;

  /** By point, the longitude and then the latitude. */
  final int[] coordinates;

  final int[] streetOf;

  /** By point, from its street's start. */
  final double[] metresBefore;

  Streets(int[] starts, int[] firstPoint, int[] coordinates) {
    this.starts = starts;
    this.firstPoint = firstPoint;
    this.coordinates = coordinates;
    streetOf = new int[coordinates.length / 2];
    metresBefore = new double[streetOf.length];
    QueryPoint probe = QueryPoint.of(Metric.GEO);
    for (int street = 0; street < count(); street++) {
      Arrays.fill(streetOf, firstPoint[street], firstPoint[street + 1], street);
      for (int p = firstPoint[street] + 1; p < firstPoint[street + 1]; p++) {
        metresBefore[p] = metresBefore[p - 1] + probe.at(x(p - 1), y(p - 1)).distance(x(p), y(p));
      }
    }
  }

  public int count() {
    return firstPoint.length - 1;
  }

  double x(int point) {
    return coordinates[2 * point] / UNITS_PER_DEGREE;
  }

  double y(int point) {
    return coordinates[2 * point + 1] / UNITS_PER_DEGREE;
  }

  double metres(int street) {
    return metresBefore[firstPoint[street + 1] - 1];
  }

  /** The difference of two longitudes, the short way round. */
  static double east(double from, double to) {
    double degrees = to - from;
    return degrees > 180 ? degrees - 360 : degrees < -180 ? degrees + 360 : degrees;
  }

  /** The first point of the stretch that lies this share of the way along an arc. */
  private int stretchAt(int arc, double share) {
    int point = firstPoint[arc >> 1];
    while (point + 2 < firstPoint[(arc >> 1) + 1]
        && metresBefore[point + 1] < metresAt(arc, share)) {
      point++;
    }
    return point;
  }

  private double metresAt(int arc, double share) {
    return metres(arc >> 1) * ((arc & 1) == 0 ? share : 1 - share);
  }

  Point pointAt(int arc, double share) {
    int p = stretchAt(arc, share);
    double length = metresBefore[p + 1] - metresBefore[p];
    double part = length == 0 ? 0 : (metresAt(arc, share) - metresBefore[p]) / length;
    return new Point(east(0, x(p) + part * east(x(p), x(p + 1))), y(p) + part * (y(p + 1) - y(p)));
  }

  double headingAt(int arc, double share) {
    int p = stretchAt(arc, share);
    return (Math.toDegrees(
                Math.atan2(east(x(p), x(p + 1)) * Math.cos(Math.toRadians(y(p))), y(p + 1) - y(p)))
            + ((arc & 1) == 0 ? 360 : 180))
        % 360;
  }

  /** The part of an arc between two shares of its length. */
  public List<Point> line(int arc, double from, double to) {
    List<Point> line = new ArrayList<>(List.of(pointAt(arc, from)));
    int first = stretchAt(arc, from);
    int last = stretchAt(arc, to);
    for (int i = 0; i < Math.abs(last - first); i++) {
      int p = last > first ? first + i + 1 : first - i;
      line.add(new Point(x(p), y(p)));
    }
    line.add(pointAt(arc, to));
    return line;
  }

  /** Some points from all over the network. */
  public List<Point> sample(int most) {
    return IntStream.iterate(0, p -> p < streetOf.length, p -> p + 1 + streetOf.length / most)
        .mapToObj(p -> new Point(x(p), y(p)))
        .toList();
  }

  boolean hasPointIn(int street, Box box) {
    for (int p = firstPoint[street]; p < firstPoint[street + 1]; p++) {
      if (x(p) >= box.minX() && x(p) <= box.maxX() && y(p) >= box.minY() && y(p) <= box.maxY()) {
        return true;
      }
    }
    return false;
  }
}
