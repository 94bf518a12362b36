package io.nearcast.index.geometry;
import it.unimi.dsi.fastutil.floats.FloatList;
import it.unimi.dsi.fastutil.floats.FloatArrayList;

/**
 * A small line or polygon as flat floats in a {@link LocalProjection}, so that a rough distance to its
 * border takes one short loop. Immutable once built.
 *
 * <p>Under the geo metric an edge is a great circle, which the projection bends. Its curvature there
 * is below 1.16 tan(latitude) / R, and it is at most twice the extent long. So it strays from the
 * straight edge by less than {@code error(extent, extent)}.
 */
final class ProjectedOutline extends LocalProjection {
  /** The edge trees of a larger shape are quicker than reading all of its vertices. */
  private static final int MAX_VERTICES = 512;

  /** Stands for a shape that has no usable outline. */
  static final ProjectedOutline NONE = new ProjectedOutline(Metric.EUCLIDEAN, new Box(0, 0, 0, 0), List.of(), false);

  /** The east and north of each vertex. A NaN pair follows each ring or line. */
  private final float[] vertices;

  private final boolean filled;

  /** No vertex is farther from the centre than this. */
  private final double extent;

  private ProjectedOutline(Metric metric, Box bounds, List<Coordinate[]> chains, boolean filled) {
    super(metric);
    this.filled = filled;
    centreOn((bounds.minX() + bounds.maxX()) / 2, (bounds.minY() + bounds.maxY()) / 2);
    FloatList all = new FloatArrayList();
    double farthest = chains.isEmpty() ? Double.POSITIVE_INFINITY : 0;
    for (Coordinate[] chain : chains) {
      for (Coordinate vertex : chain) {
        all.add((float) east(vertex.x));
        all.add((float) north(vertex.y));
        farthest = Math.max(farthest, length(east(vertex.x), north(vertex.y)));
      }
      all.add(Float.NaN);
      all.add(Float.NaN);
    }
    vertices = all.toFloatArray();
    extent = farthest;
  }

  static ProjectedOutline of(Shape shape) {
    List<Coordinate[]> chains = new ArrayList<>();
    if (shape.geometry.getNumPoints() > MAX_VERTICES) {
      return NONE;
    } else if (shape.geometry instanceof Polygon polygon) {
      chains.add(polygon.getExteriorRing().getCoordinates());
      for (int i = 0; i < polygon.getNumInteriorRing(); i++) {
        chains.add(polygon.getInteriorRingN(i).getCoordinates());
      }
    } else if (shape.geometry instanceof LineString line) {
      chains.add(line.getCoordinates());
    }
    return new ProjectedOutline(shape.spherical ? Metric.GEO : Metric.EUCLIDEAN, shape.bounds, chains, shape.geometry instanceof Polygon);
  }

  /**
   * Returns how far a location can move before its distance to the shape passes the limit: positive
   * if it is beyond the limit now, and negative if it is within. Returns NaN if that is in doubt.
   */
  double clearance(double x, double y, double limit) {
    double east = east(x);
    double north = north(y);
    double offset = length(east, north);
    double farthest = Math.max(extent, offset);
    // Twice the error covers a wrong side, which is possible only that close to the border.
    double doubt = 2 * (error(farthest, farthest) + error(farthest, extent + offset));
    if (!(doubt < Double.POSITIVE_INFINITY)) {
      return Double.NaN;
    }
    double beyondExtent = offset - extent - limit;
    double rough = beyondExtent > extent / 4 ? beyondExtent : signedDistance(east, north) - limit;
    return rough > doubt ? rough - doubt : rough < -doubt ? rough + doubt : Double.NaN;
  }

  /** The distance to the nearest edge, negated inside. A comparison with a NaN vertex is false. */
  private double signedDistance(double east, double north) {
    double least = Double.POSITIVE_INFINITY;
    boolean inside = false;
    double fromX = vertices[0] - east;
    double fromY = vertices[1] - north;
    for (int at = 2; at < vertices.length; at += 2) {
      double toX = vertices[at] - east;
      double toY = vertices[at + 1] - north;
      double alongX = toX - fromX;
      double alongY = toY - fromY;
      // No point of the edge is nearer than its end minus its length, which skips most edges.
      if (toX * toX + toY * toY < 2 * (least + alongX * alongX + alongY * alongY)) {
        least = Math.min(least, squaredDistance(fromX, fromY, alongX, alongY));
      }
      if ((fromY > 0 && toY <= 0) || (fromY <= 0 && toY > 0)) {
        inside ^= fromX - fromY * alongX / alongY > 0;
      }
      fromX = toX;
      fromY = toY;
    }
    return inside && filled ? -Math.sqrt(least) : Math.sqrt(least);
  }

  private static double squaredDistance(double fromX, double fromY, double alongX, double alongY) {
    double squared = alongX * alongX + alongY * alongY;
    double share = -(fromX * alongX + fromY * alongY);
    double fraction = share <= 0 ? 0 : share >= squared ? 1 : share / squared;
    double x = fromX + fraction * alongX;
    double y = fromY + fraction * alongY;
    return x * x + y * y;
  }
}
