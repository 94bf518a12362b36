package io.nearcast.index.geometry;

import com.google.common.geometry.S2;
import com.google.common.geometry.S2EdgeUtil;
import com.google.common.geometry.S2LatLng;
import com.google.common.geometry.S2LatLngRect;
import com.google.common.geometry.S2Loop;
import com.google.common.geometry.S2Point;
import io.nearcast.index.Box;
import io.nearcast.index.Point;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.locationtech.jts.geom.Coordinate;

/**
 * A {@link Chain} of great-circle edges, computed with the S2 library's predicates.
 *
 * <p>A ring encloses the smaller of the two areas that it bounds. Containment is decided by
 * counting crossings from a reference point whose side is known. S2Loop alone is not enough: real
 * data has rings that cross themselves, and S2Loop may take one to enclose the rest of the globe.
 */
final class SphereChain implements Chain {
  /** About 0.1 micrometres, which exceeds the rounding error of converting a bound to degrees. */
  private static final double MARGIN_DEGREES = 1e-12;

  /** A quarter of a micrometre, below which a distance is rounded to 0. */
  private static final double ON_LINE_RADIANS = 0x1p-22 / Sphere.RADIUS_METRES;

  /** Beyond this latitude, an edge's longitudes say too little about where it passes. */
  private static final double NEAR_POLE_DEGREES = 89.999;

  /** The longitude and latitude of each vertex, exactly as they were given. */
  private final double[] degrees;

  /** The x, y and z of each vertex's unit vector. */
  private final double[] units;

  private S2Point reference = S2.origin();
  private boolean referenceInside;
  private boolean northPoleInside;
  private boolean southPoleInside;

  SphereChain(Coordinate[] coordinates, boolean ring) {
    degrees = new double[2 * coordinates.length];
    units = new double[3 * coordinates.length];
    S2Point[] vertices = new S2Point[coordinates.length];
    for (int i = 0; i < coordinates.length; i++) {
      degrees[2 * i] = coordinates[i].x;
      degrees[2 * i + 1] = coordinates[i].y;
      vertices[i] = unit(coordinates[i].x, coordinates[i].y);
      units[3 * i] = vertices[i].getX();
      units[3 * i + 1] = vertices[i].getY();
      units[3 * i + 2] = vertices[i].getZ();
    }
    for (int i = 1; i < vertices.length; i++) {
      if (vertices[i].add(vertices[i - 1]).norm() < 1e-6) {
        throw new IllegalArgumentException(
            "an edge joins opposite points of the globe, so its path is undefined; add a vertex between them");
      }
    }
    if (ring) {
      chooseReference(vertices);
      northPoleInside = enclosesByAllEdges(unit(0, 90));
      southPoleInside = enclosesByAllEdges(unit(0, -90));
    }
  }

  /** The location's unit vector. Adding 0.0 turns -0.0 into 0.0. */
  static S2Point unit(double lon, double lat) {
    double cosLat = Sphere.cosLat(lat);
    return new S2Point(
        cosLat * Sphere.cosLon(lon) + 0.0,
        cosLat * Sphere.sinLon(lon) + 0.0,
        Math.sin(Math.toRadians(lat)) + 0.0);
  }

  private S2Point vertex(int i) {
    return new S2Point(units[3 * i], units[3 * i + 1], units[3 * i + 2]);
  }

  private Point originalVertex(int i) {
    return new Point(degrees[2 * i], degrees[2 * i + 1]);
  }

  private void chooseReference(S2Point[] vertices) {
    S2Point middle =
        Stream.of(vertices).reduce(new S2Point(0, 0, 0), (a, b) -> a.add(b)).normalize();
    if (Stream.of(vertices).allMatch(vertex -> vertex.dotProd(middle) > 0)) {
      // This point is outside the ring's hemisphere, but not antipodal to any point in the ring.
      reference = S2.ortho(middle).sub(middle.mul(1e-9)).normalize();
      return;
    }
    List<S2Point> distinct =
        IntStream.range(1, vertices.length)
            .filter(i -> !vertices[i].equalsPoint(vertices[i - 1]))
            .mapToObj(i -> vertices[i])
            .toList();
    if (distinct.size() >= 3) {
      S2Loop loop = new S2Loop(new ArrayList<>(distinct));
      loop.normalize();
      referenceInside = loop.contains(reference);
    }
  }

  @Override
  public Box bounds(int edge, double from, double to) {
    S2EdgeUtil.RectBounder bounder = new S2EdgeUtil.RectBounder();
    bounder.addPoint(along(edge, from));
    bounder.addPoint(along(edge, to));
    S2LatLngRect rect = bounder.getBound();
    boolean wraps =
        rect.lng().isInverted()
            || Math.max(-rect.lngLo().degrees(), rect.lngHi().degrees()) + MARGIN_DEGREES >= 180;
    return new Box(
        wraps ? -180 : rect.lngLo().degrees() - MARGIN_DEGREES,
        Math.max(-90, rect.latLo().degrees() - MARGIN_DEGREES),
        wraps ? 180 : rect.lngHi().degrees() + MARGIN_DEGREES,
        Math.min(90, rect.latHi().degrees() + MARGIN_DEGREES));
  }

  private S2Point along(int edge, double fraction) {
    if (fraction == 0 || fraction == 1) {
      return vertex(edge + (int) fraction);
    }
    return vertex(edge).mul(1 - fraction).add(vertex(edge + 1).mul(fraction)).normalize();
  }

  @Override
  public void updateNearest(int edge, QueryPoint origin, Shape.Nearest nearest) {
    GeoQueryPoint geo = (GeoQueryPoint) origin;
    S2Point a = vertex(edge);
    S2Point b = vertex(edge + 1);
    S2Point closest =
        a.equalsPoint(b)
            ? a
            : S2EdgeUtil.getClosestPoint(new S2Point(geo.unitX, geo.unitY, geo.unitZ), a, b);
    double distance = geo.metresTo(closest.getX(), closest.getY(), closest.getZ());
    if (distance < nearest.distance) {
      nearest.distance = distance;
      nearest.point =
          () ->
              closest.equalsPoint(a)
                  ? originalVertex(edge)
                  : closest.equalsPoint(b) ? originalVertex(edge + 1) : degrees(closest);
    }
  }

  /** Converts to degrees with nine decimals, which is a tenth of a millimetre. */
  static Point degrees(S2Point point) {
    S2LatLng at = new S2LatLng(point);
    return Point.latLon(
        Math.rint(at.latDegrees() * 1e9) / 1e9, Math.rint(at.lngDegrees() * 1e9) / 1e9);
  }

  @Override
  public int edges() {
    return units.length / 3 - 1;
  }

  /** Counts the edges that the point's meridian crosses between the point and the nearer pole. */
  @Override
  public boolean encloses(double lon, double lat, EdgeRangeTree edges) {
    boolean north = lat >= 0;
    boolean[] inside = {north ? northPoleInside : southPoleInside};
    if (Math.abs(lat) < 90) {
      S2Point pole = unit(0, north ? 90 : -90);
      S2Point here = unit(lon, lat);
      edges.forEachNear(
          box ->
              (north ? box.maxY() >= lat : box.minY() <= lat)
                  && ((box.minX() <= lon && lon <= box.maxX())
                      || (north ? box.maxY() : -box.minY()) > NEAR_POLE_DEGREES),
          edge ->
              inside[0] ^=
                  new S2EdgeUtil.EdgeCrosser(pole, here, vertex(edge))
                      .edgeOrVertexCrossing(vertex(edge + 1)));
    }
    return inside[0];
  }

  /** How far the edges stray from their joint chord, on the unit sphere. */
  @Override
  public double bulge(int from, int to) {
    double max = 0;
    double longest = 0;
    for (int i = from + 1; i <= to; i++) {
      max = Math.max(max, toChord(units[3 * i], units[3 * i + 1], units[3 * i + 2], from, to));
      longest = Math.max(longest, vertex(i).getDistance2(vertex(i - 1)));
    }
    return max + longest / 4; // An edge strays from its own chord c by under c * c / 4.
  }

  @Override
  public double minDistance(int from, int to, double bulge, QueryPoint origin) {
    GeoQueryPoint geo = (GeoQueryPoint) origin;
    double chord = Math.max(0, toChord(geo.unitX, geo.unitY, geo.unitZ, from, to) - bulge);
    return Sphere.shortArcMetres(chord * chord) - GeoQueryPoint.TOLERANCE_METRES;
  }

  private double toChord(double x, double y, double z, int from, int to) {
    int a = 3 * from;
    int b = 3 * to;
    return EdgeRangeTree.toSegment(
        x - units[a],
        y - units[a + 1],
        z - units[a + 2],
        units[b] - units[a],
        units[b + 1] - units[a + 1],
        units[b + 2] - units[a + 2]);
  }

  private boolean enclosesByAllEdges(S2Point point) {
    S2EdgeUtil.EdgeCrosser crosser = new S2EdgeUtil.EdgeCrosser(reference, point, vertex(0));
    boolean inside = referenceInside;
    for (int i = 1; i <= edges(); i++) {
      inside ^= crosser.edgeOrVertexCrossing(vertex(i));
    }
    return inside;
  }

  /** S2 breaks ties as if no three points were in line, so a vertex on the line is tested apart. */
  @Override
  public boolean crosses(int edge, Point from, Point to) {
    S2Point start = unit(from.x(), from.y());
    S2Point end = unit(to.x(), to.y());
    return S2EdgeUtil.robustCrossing(start, end, vertex(edge), vertex(edge + 1)) >= 0
        || S2EdgeUtil.getDistance(vertex(edge), start, end).radians() < ON_LINE_RADIANS
        || S2EdgeUtil.getDistance(vertex(edge + 1), start, end).radians() < ON_LINE_RADIANS;
  }
}
