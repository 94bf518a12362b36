package io.nearcast.index.geometry;

import static java.util.Objects.requireNonNull;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.Envelope;
import org.locationtech.jts.geom.Geometry;
import org.locationtech.jts.geom.GeometryCollection;
import org.locationtech.jts.geom.GeometryFactory;
import org.locationtech.jts.geom.Polygon;

/**
 * The lines, polygons and points of a place, prepared for distance queries. Immutable.
 *
 * <p>Every part is a chain of edges, held in an {@link EdgeTree}. A point is inside a polygon when
 * it is inside an odd number of its rings, which makes their order and winding irrelevant.
 */
public final class Shape {

  /** A quarter of the way round the globe. A larger circle would not be the smaller side. */
  private static final double MAX_RADIUS_METRES = 10_000_000;

  private static final double MAX_FLAT_RADIUS = 1e15;

  /** After this many halvings, what is left of an edge is shorter than a rounding error. */
  private static final int MAX_HALVINGS = 52;

  private static final int COST_SAMPLES = 24;

  public final Geometry geometry;
  public final boolean spherical;
  public final Box bounds;

  /** Above 0 for a circle, whose geometry is its centre. */
  public final double radius;

  private final @Nullable EdgeTree edges;

  /** Maps each ring to a number that identifies its polygon. */
  private final IdentityHashMap<EdgeTree, Integer> rings = new IdentityHashMap<>();

  /** Built when a zone query first needs it. Threads that race build equal ones. */
  private volatile @Nullable ProjectedOutline outline;

  static final class Nearest {
    double distance = Double.POSITIVE_INFINITY;

    int edgesMeasured;

    Supplier<Point> point = () -> new Point(Double.NaN, Double.NaN);
  }

  public Shape(Metric metric, Geometry geometry) {
    this.geometry = geometry.copy();
    spherical = metric == Metric.GEO;
    for (Coordinate vertex : geometry.getCoordinates()) {
      metric.check(vertex.x, vertex.y);
    }
    List<EdgeTree> chains = new ArrayList<>();
    addParts(geometry, chains);
    if (chains.isEmpty()) {
      throw new IllegalArgumentException("the geometry is empty");
    }
    edges = EdgeTree.join(chains);
    bounds = edges.area();
    radius = 0;
  }

  /** Creates a circle: all points that the metric puts within the radius of the centre. */
  public Shape(Metric metric, Point centre, double radius) {
    metric.check(centre.x(), centre.y());
    spherical = metric == Metric.GEO;
    double limit = spherical ? MAX_RADIUS_METRES : MAX_FLAT_RADIUS;
    if (!(radius > 0 && radius <= limit)) {
      throw new IllegalArgumentException(
          "a circle's radius must be above 0 and at most " + (long) limit + ", but is " + radius);
    }
    this.radius = radius;
    geometry = new GeometryFactory().createPoint(new Coordinate(centre.x(), centre.y()));
    Box box = QueryPoint.of(metric).at(centre.x(), centre.y()).boxAround(radius);
    boolean wraps = spherical && (box.minX() <= -180 || box.maxX() >= 180);
    bounds = wraps ? new Box(-180, box.minY(), 180, box.maxY()) : box;
    edges = null;
  }

  /** Creates a placeholder that has a bounding box but no edges to measure. */
  public Shape(Metric metric, Box bounds) {
    geometry =
        new GeometryFactory()
            .toGeometry(new Envelope(bounds.minX(), bounds.maxX(), bounds.minY(), bounds.maxY()));
    spherical = metric == Metric.GEO;
    this.bounds = bounds;
    radius = 0;
    edges = null;
  }

  private void addParts(Geometry part, List<EdgeTree> chains) {
    if (part instanceof GeometryCollection collection) {
      for (int i = 0; i < collection.getNumGeometries(); i++) {
        addParts(collection.getGeometryN(i), chains);
      }
    } else if (part instanceof Polygon polygon) {
      int number = chains.size();
      for (int i = -1; i < polygon.getNumInteriorRing(); i++) {
        chain(i < 0 ? polygon.getExteriorRing() : polygon.getInteriorRingN(i), /* ring= */ true)
            .ifPresent(
                ring -> {
                  chains.add(ring);
                  rings.put(ring, number);
                });
      }
    } else {
      chain(part, /* ring= */ false).ifPresent(chains::add);
    }
  }

  private Optional<EdgeTree> chain(Geometry part, boolean ring) {
    Coordinate[] given = part.copy().getCoordinates();
    if (given.length == 0) {
      return Optional.empty();
    }
    Coordinate[] vertices = given.length == 1 ? new Coordinate[] {given[0], given[0]} : given;
    return Optional.of(
        new EdgeTree(
            spherical ? new SphereChain(vertices, ring) : new FlatChain(vertices),
            ring,
            spherical));
  }

  ProjectedOutline outline() {
    ProjectedOutline known = outline;
    if (known == null) {
      known = ProjectedOutline.of(this);
      outline = known;
    }
    return known;
  }

  /** For an origin in the shape, a distance that it can move in any direction without leaving. */
  double depth(QueryPoint origin) {
    if (edges == null) {
      return radius - origin.distance(centre().x(), centre().y());
    }
    Nearest border = new Nearest();
    edges.updateNearest(origin, border);
    return border.distance;
  }

  boolean anyEdge(Box near, EdgeTree.EdgeTest test) {
    return edges != null && edges.anyNear(near::meets, test);
  }

  private boolean covers(double x, double y) {
    ProjectedOutline known = outline;
    double clearance = known == null ? Double.NaN : known.clearance(x, y, /* limit= */ 0);
    if (Math.abs(clearance) > 0) {
      return clearance < 0;
    }
    Set<Integer> odd = new HashSet<>();
    requireNonNull(edges)
        .forEachRingAround(
            x,
            y,
            ring -> {
              Integer polygon = rings.get(ring);
              if (!odd.add(polygon)) {
                odd.remove(polygon);
              }
            });
    return !odd.isEmpty();
  }

  Nearest nearest(QueryPoint origin) {
    Nearest nearest = new Nearest();
    if (radius > 0) {
      Point centre = centre();
      Point from = new Point(origin.x, origin.y);
      double toCentre = origin.distance(centre.x(), centre.y());
      nearest.distance = Math.max(0, toCentre - radius);
      nearest.point =
          () -> toCentre <= radius ? from : origin.between(centre, from, radius / toCentre);
    } else if (!rings.isEmpty() && covers(origin.x, origin.y)) {
      Point here = new Point(origin.x, origin.y);
      nearest.distance = 0;
      nearest.point = () -> here;
    } else if (edges != null) {
      edges.updateNearest(origin, nearest);
    }
    return nearest;
  }

  /**
   * Whether measuring the distance to this shape typically reads more than so many edges. The edge
   * trees cannot skip edges that overlap a lot, as in a star of long spikes. It is estimated from a
   * few fixed points in and around the bounds.
   */
  public boolean readsMoreEdgesThan(int limit, Metric metric) {
    if (edges == null || geometry.getNumPoints() <= limit) {
      return false;
    }
    QueryPoint origin = QueryPoint.of(metric);
    long[] read = {0};
    for (int i = 1; i <= COST_SAMPLES && read[0] <= (long) limit * COST_SAMPLES; i++) {
      // The multiples of these two irrational numbers spread evenly, and hit no centre of symmetry.
      origin.moveTo(
          spread(bounds.minX(), bounds.maxX(), i * 0.7548776662, i % 4 == 0, 180),
          spread(bounds.minY(), bounds.maxY(), i * 0.5698402910, i % 4 == 0, 90));
      Nearest nearest = new Nearest();
      edges.updateNearest(origin, nearest);
      read[0] += nearest.edgesMeasured;
      if (!rings.isEmpty()) {
        // The test for containment reads the edges along a ray.
        edges.anyNear(
            new Box(origin.x, origin.y, origin.x, Math.max(origin.y, bounds.maxY()))::meets,
            (chain, edge) -> ++read[0] < 0);
      }
    }
    return read[0] > (long) limit * COST_SAMPLES;
  }

  /** Maps a number's fractional part to the range, which may be widened by half on each side. */
  private double spread(double min, double max, double number, boolean widened, double geoLimit) {
    double value = min + (max - min) * (widened ? 2 * (number % 1) - 0.5 : number % 1);
    return spherical ? Math.max(-geoLimit, Math.min(geoLimit, value)) : value;
  }

  /** A circle's centre. */
  public Point centre() {
    return new Point(geometry.getCoordinate().x, geometry.getCoordinate().y);
  }

  /** Whether the shape has a point in the box. The origin only says which metric applies. */
  public boolean touches(Box box, QueryPoint origin) {
    if (radius > 0) {
      return origin.copyAt(centre()).exactDistance(box) <= radius;
    }
    return edges != null
        && (edges.anyNear(box::meets, (chain, edge) -> touches(box, chain, edge, 0, 1, 0))
            || covers(box.minX(), box.minY()));
  }

  private static boolean touches(
      Box box, Chain chain, int edge, double from, double to, int halvings) {
    if (!box.meets(chain.bounds(edge, from, to))) {
      return false;
    }
    double middle = (from + to) / 2;
    return halvings == MAX_HALVINGS
        || box.meets(chain.bounds(edge, middle, middle))
        || touches(box, chain, edge, from, middle, halvings + 1)
        || touches(box, chain, edge, middle, to, halvings + 1);
  }
}
