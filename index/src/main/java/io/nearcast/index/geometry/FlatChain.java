package io.nearcast.index.geometry;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import org.locationtech.jts.algorithm.LineIntersector;
import org.locationtech.jts.algorithm.RayCrossingCounter;
import org.locationtech.jts.algorithm.RobustLineIntersector;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.LineSegment;

/** A {@link Chain} of straight edges on a plane. */
final class FlatChain implements Chain {
  private final Coordinate[] vertices;

  FlatChain(Coordinate[] vertices) {
    this.vertices = vertices;
  }

  @Override
  public Box bounds(int edge, double from, double to) {
    return Box.at(along(edge, from)).union(Box.at(along(edge, to)));
  }

  /** The point at a fraction of the edge's length, clamped to the edge's box against rounding. */
  private Point along(int edge, double fraction) {
    return new Point(
        between(vertices[edge].x, vertices[edge + 1].x, fraction),
        between(vertices[edge].y, vertices[edge + 1].y, fraction));
  }

  private static double between(double a, double b, double t) {
    return t == 1 ? b : Math.max(Math.min(a, b), Math.min(Math.max(a, b), a + t * (b - a)));
  }

  /**
   * JTS measures only Euclidean distance. The other two metrics are piecewise linear along an edge,
   * so their minimum is at an end or where the edge crosses an axis or a diagonal of the origin.
   */
  @Override
  public void updateNearest(int edge, QueryPoint origin, Shape.Nearest nearest) {
    FlatQueryPoint flat = (FlatQueryPoint) origin;
    Coordinate a = vertices[edge];
    Coordinate b = vertices[edge + 1];
    double toX = origin.x - a.x;
    double toY = origin.y - a.y;
    double[] fractions =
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
                0, 1, new LineSegment(a, b).projectionFactor(new Coordinate(origin.x, origin.y))
              };
        };
    for (double fraction : fractions) {
      if (fraction >= 0 && fraction <= 1) {
        Point point = along(edge, fraction);
        double distance = flat.length(point.x() - origin.x, point.y() - origin.y);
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

  /** Counts the edges that a ray from the point to the east crosses. */
  @Override
  public boolean encloses(double x, double y, EdgeRangeTree edges) {
    RayCrossingCounter counter = new RayCrossingCounter(new Coordinate(x, y));
    edges.forEachNear(
        box -> box.maxX() >= x && box.minY() <= y && box.maxY() >= y,
        edge -> counter.countSegment(vertices[edge], vertices[edge + 1]));
    return counter.isPointInPolygon();
  }

  /** How far the vertices between two others stray from the chord that joins those two. */
  @Override
  public double bulge(int from, int to) {
    double max = 0;
    for (int i = from + 1; i < to; i++) {
      max = Math.max(max, toChord(vertices[i].x, vertices[i].y, from, to));
    }
    return max;
  }

  /** Chessboard distance is at least 0.707 times Euclidean. The last two terms cover rounding. */
  @Override
  public double minDistance(int from, int to, double bulge, QueryPoint origin) {
    double straight = toChord(origin.x, origin.y, from, to);
    double size =
        Math.abs(vertices[from].x)
            + Math.abs(vertices[from].y)
            + Math.abs(vertices[to].x)
            + Math.abs(vertices[to].y)
            + straight
            + bulge;
    return (straight - bulge) * (((FlatQueryPoint) origin).metric == Metric.CHESSBOARD ? 0.707 : 1)
        - size * 1e-14
        - origin.roundingError(straight);
  }

  private double toChord(double x, double y, int from, int to) {
    Coordinate a = vertices[from];
    Coordinate b = vertices[to];
    return EdgeRangeTree.toSegment(x - a.x, y - a.y, 0, b.x - a.x, b.y - a.y, 0);
  }

  @Override
  public boolean crosses(int edge, Point from, Point to) {
    LineIntersector lines = new RobustLineIntersector();
    lines.computeIntersection(
        vertices[edge],
        vertices[edge + 1],
        new Coordinate(from.x(), from.y()),
        new Coordinate(to.x(), to.y()));
    return lines.hasIntersection();
  }
}
