package io.nearcast.index.geometry;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import org.locationtech.jts.algorithm.RayCrossingCounter;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.LineSegment;

/** Straight edges on a plane. */
final class FlatChain implements Chain {
  private final Coordinate[] vertices;

  FlatChain(Coordinate[] vertices) {
    this.vertices = vertices;
  }

  @Override
  public Box bounds(int edge, double from, double to) {
    return Box.at(along(edge, from)).union(Box.at(along(edge, to)));
  }

  /** Rounding never takes it outside the edge's box. */
  private Point along(int edge, double share) {
    return new Point(
        between(vertices[edge].x, vertices[edge + 1].x, share),
        between(vertices[edge].y, vertices[edge + 1].y, share));
  }

  private static double between(double a, double b, double share) {
    return share == 1 ? b : Math.max(Math.min(a, b), Math.min(Math.max(a, b), a + share * (b - a)));
  }

  /**
   * JTS measures only straight lines. The other two metrics are piecewise linear along an edge, so
   * their least value is at an end or a kink: level with the probe on an axis, or on a diagonal.
   */
  @Override
  public void approach(int edge, QueryPoint probe, Shape.Nearest nearest) {
    FlatQueryPoint flat = (FlatQueryPoint) probe;
    Coordinate a = vertices[edge];
    Coordinate b = vertices[edge + 1];
    double toX = probe.x - a.x;
    double toY = probe.y - a.y;
    double[] shares =
        switch (flat.metric) {
          case MANHATTAN -> new double[] {0, 1, toX / (b.x - a.x), toY / (b.y - a.y)};
          case CHESSBOARD ->
              new double[] {
                0,
                1,
                (toX - toY) / ((b.x - a.x) - (b.y - a.y)),
                (toX + toY) / ((b.x - a.x) + (b.y - a.y))
              };
          default ->
              new double[] {
                0, 1, new LineSegment(a, b).projectionFactor(new Coordinate(probe.x, probe.y))
              };
        };
    for (double share : shares) {
      if (share >= 0 && share <= 1) {
        Point point = along(edge, share);
        double distance = flat.length(point.x() - probe.x, point.y() - probe.y);
        if (distance < nearest.distance) {
          nearest.distance = distance;
          nearest.point = () -> point;
        }
      }
    }
  }

  @Override
  public int edges() {
    return vertices.length - 1;
  }

  /** Counts the edges that a ray to the east crosses. */
  @Override
  public boolean encloses(double x, double y, EdgeRangeTree edges) {
    RayCrossingCounter counter = new RayCrossingCounter(new Coordinate(x, y));
    edges.forEachNear(
        box -> box.maxX() >= x && box.minY() <= y && box.maxY() >= y,
        edge -> counter.countSegment(vertices[edge], vertices[edge + 1]));
    return counter.isPointInPolygon();
  }

  @Override
  public double bulge(int from, int to) {
    double most = 0;
    for (int i = from + 1; i < to; i++) {
      most = Math.max(most, toChord(vertices[i].x, vertices[i].y, from, to));
    }
    return most;
  }

  /** No metric is below the straight line but the chessboard's. The rest covers the rounding. */
  @Override
  public double leastDistance(int from, int to, double bulge, QueryPoint probe) {
    double straight = toChord(probe.x, probe.y, from, to);
    double size =
        Math.abs(vertices[from].x)
            + Math.abs(vertices[from].y)
            + Math.abs(vertices[to].x)
            + Math.abs(vertices[to].y)
            + straight
            + bulge;
    return (straight - bulge) * (((FlatQueryPoint) probe).metric == Metric.CHESSBOARD ? 0.707 : 1)
        - size * 1e-14
        - probe.allowance(straight);
  }

  private double toChord(double x, double y, int from, int to) {
    Coordinate a = vertices[from];
    Coordinate b = vertices[to];
    return EdgeRangeTree.toSegment(x - a.x, y - a.y, 0, b.x - a.x, b.y - a.y, 0);
  }
}
