package io.nearcast.index.geometry;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import java.util.ArrayList;
import java.util.List;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.LineString;
import org.locationtech.jts.geom.Polygon;

/**
 * A small line or polygon as flat floats in a {@link LocalProjection}, so that a rough distance to
 * its border takes one short loop. Immutable once built.
 *
 * <p>Under the geo metric an edge is a great circle, which the projection bends. Its curvature
 * there is below 1.16 tan(latitude) / R, and it is at most twice the extent long. So it strays from
 * the straight edge by less than {@code error(extent, extent)}.
 */
public final class ProjectedOutline extends LocalProjection {
  /** The edge trees of a larger shape are quicker than reading all of its vertices. */
  private static final int MAX_VERTICES = 2000;

  /** Stands for a shape that has no usable outline. */
  private static final ProjectedOutline NONE =
      new ProjectedOutline(Metric.EUCLIDEAN, new Box(0, 0, 0, 0), List.of(), false);

  /** The edges are grouped into runs of up to this many. A distant run counts as its chord. */
  private static final int RUN_EDGES = 10;

  /**
   * A run's five floats are the east and north of its two ends, and how far it strays from its
   * chord.
   */
  private static final int RUN_FLOATS = 5;

  /** Its vertices take this many floats. A short run repeats its last vertex. */
  private static final int VERTEX_FLOATS = 2 * (RUN_EDGES + 1);

  /** All runs, and then the vertices of each. They share an array to save a cache miss. */
  private final float[] floats;

  private final int runs;

  private final boolean filled;

  /** No vertex is farther from the centre than this. */
  private final double extent;

  private ProjectedOutline(Metric metric, Box bounds, List<Coordinate[]> chains, boolean filled) {
    super(metric);
    this.filled = filled;
    centreOn((bounds.minX() + bounds.maxX()) / 2, (bounds.minY() + bounds.maxY()) / 2);
    runs = chains.stream().mapToInt(chain -> (chain.length + RUN_EDGES - 2) / RUN_EDGES).sum();
    floats = new float[runs * (RUN_FLOATS + VERTEX_FLOATS)];
    double farthest = chains.isEmpty() ? Double.POSITIVE_INFINITY : 0;
    int run = 0;
    for (Coordinate[] chain : chains) {
      for (int first = 0; first < chain.length - 1; first += RUN_EDGES) {
        farthest = Math.max(farthest, fill(run++, chain, first));
      }
    }
    extent = farthest;
  }

  /** Stores one run, and returns how far its farthest vertex is from the centre. */
  private double fill(int run, Coordinate[] chain, int first) {
    int start = verticesOf(run);
    int end = start + VERTEX_FLOATS - 2;
    double farthest = 0;
    for (int i = 0; i <= RUN_EDGES; i++) {
      Coordinate vertex = chain[Math.min(first + i, chain.length - 1)];
      floats[start + 2 * i] = (float) east(vertex.x);
      floats[start + 2 * i + 1] = (float) north(vertex.y);
      farthest = Math.max(farthest, length(east(vertex.x), north(vertex.y)));
    }
    System.arraycopy(floats, start, floats, RUN_FLOATS * run, 2);
    System.arraycopy(floats, end, floats, RUN_FLOATS * run + 2, 2);
    double bulge = 0;
    for (int at = start; at < end; at += 2) {
      bulge = Math.max(bulge, squaredDistance(RUN_FLOATS * run, floats[at], floats[at + 1]));
    }
    floats[RUN_FLOATS * run + 4] = Math.nextUp((float) Math.sqrt(bulge));
    return farthest;
  }

  private int verticesOf(int run) {
    return RUN_FLOATS * runs + VERTEX_FLOATS * run;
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
    return new ProjectedOutline(
        shape.spherical ? Metric.GEO : Metric.EUCLIDEAN,
        shape.bounds,
        chains,
        shape.geometry instanceof Polygon);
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
    double rough = beyondExtent > extent / 8 ? beyondExtent : roughClearance(east, north, limit);
    return rough > doubt ? rough - doubt : rough < -doubt ? rough + doubt : Double.NaN;
  }

  /**
   * The clearance on the projection, or less. A location beyond a run's bulge is on the same side
   * of the run as of its chord, so only the runs that are near the location or near the limit are
   * read.
   */
  private double roughClearance(double east, double north, double limit) {
    double atLeast = Double.POSITIVE_INFINITY;
    double atMost = Double.POSITIVE_INFINITY;
    boolean inside = false;
    for (int run = 0; run < runs; run++) {
      double distance = Math.sqrt(squaredDistance(RUN_FLOATS * run, east, north));
      double bulge = floats[RUN_FLOATS * run + 4];
      if (distance > 2 * bulge && Math.abs(distance - limit) > 2 * bulge) {
        inside ^= crossesRay(RUN_FLOATS * run, east, north);
      } else {
        double squared = Double.POSITIVE_INFINITY;
        for (int at = verticesOf(run); at < verticesOf(run + 1) - 2; at += 2) {
          double toEdge = squaredDistance(at, east, north);
          squared = toEdge < squared ? toEdge : squared;
          inside ^= crossesRay(at, east, north);
        }
        distance = Math.sqrt(squared);
        bulge = 0;
      }
      atLeast = distance - bulge < atLeast ? distance - bulge : atLeast;
      atMost = distance + bulge < atMost ? distance + bulge : atMost;
    }
    return inside && filled
        ? -atLeast - limit
        : atLeast > limit ? atLeast - limit : Math.min(0, atMost - limit);
  }

  /** Whether the segment whose four floats start at the index crosses a ray to the east. */
  private boolean crossesRay(int at, double east, double north) {
    double fromY = floats[at + 1] - north;
    double toY = floats[at + 3] - north;
    return (fromY > 0) != (toY > 0)
        && floats[at] + ((double) floats[at + 2] - floats[at]) * fromY / (fromY - toY) > east;
  }

  /** To the segment whose four floats start at the index. */
  private double squaredDistance(int at, double east, double north) {
    double toX = east - floats[at];
    double toY = north - floats[at + 1];
    double alongX = (double) floats[at + 2] - floats[at];
    double alongY = (double) floats[at + 3] - floats[at + 1];
    double squared = alongX * alongX + alongY * alongY;
    double share = toX * alongX + toY * alongY;
    double fraction = share <= 0 ? 0 : share >= squared ? 1 : share / squared;
    double x = toX - fraction * alongX;
    double y = toY - fraction * alongY;
    return x * x + y * y;
  }
}
