package io.nearcast.simulator;

import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jgrapht.Graph;
import org.jgrapht.alg.connectivity.ConnectivityInspector;
import org.jgrapht.alg.shortestpath.AStarShortestPath;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.SimpleWeightedGraph;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.LineString;
import org.locationtech.jts.geom.util.GeometryExtracter;

/**
 * A connected road network, in an area's metres. Roads join where they share a vertex, and run both
 * ways.
 */
public final class Roads {
  private static final double BLOCK_METRES = 130;
  private static final int MOST_BLOCKS_ACROSS = 150;

  /**
   * The nearest of this many random vertices is a trip's end, which keeps trips and searches short.
   */
  private static final int DESTINATIONS = 8;

  private final Area area;
  private final Graph<Point, DefaultWeightedEdge> graph;
  private final List<Point> vertices;
  private final PlaceIndex index;

  private Roads(Area area, Graph<Point, DefaultWeightedEdge> all) {
    this.area = area;
    Set<Point> largest =
        new ConnectivityInspector<>(all)
            .connectedSets().stream()
                .max(Comparator.comparingInt(Set::size))
                .orElseThrow(
                    () -> new IllegalArgumentException("--roads holds no line to drive on"));
    all.removeAllVertices(
        all.vertexSet().stream().filter(vertex -> !largest.contains(vertex)).toList());
    graph = all;
    vertices = List.copyOf(all.vertexSet());
    index =
        PlaceIndex.of(
            Metric.EUCLIDEAN,
            IndexKind.RTREE,
            IntStream.range(0, vertices.size())
                .mapToObj(i -> Place.of(Integer.toString(i), vertices.get(i)))
                .toList());
  }

  /** The largest connected part of the places' lines. */
  public static Roads of(List<Place> places, Area area) {
    Graph<Point, DefaultWeightedEdge> graph = new SimpleWeightedGraph<>(DefaultWeightedEdge.class);
    for (Place place : places) {
      for (Object line :
          place
              .geometry()
              .<List<?>>map(
                  geometry -> GeometryExtracter.extract(geometry, LineString.TYPENAME_LINESTRING))
              .orElse(List.of())) {
        Coordinate[] way = ((LineString) line).getCoordinates();
        for (int i = 1; i < way.length; i++) {
          join(graph, area.toMetres(way[i - 1].x, way[i - 1].y), area.toMetres(way[i].x, way[i].y));
        }
      }
    }
    return new Roads(area, graph);
  }

  /** A gently bent grid with some streets missing, and two avenues across it. */
  static Roads grid(Area area, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int blocks = (int) Math.max(2, Math.min(MOST_BLOCKS_ACROSS, area.side() / BLOCK_METRES));
    Point[][] corner = new Point[blocks + 1][blocks + 1];
    for (int i = 0; i <= blocks; i++) {
      for (int j = 0; j <= blocks; j++) {
        corner[i][j] =
            new Point(area.side() * bend(i, j, blocks), area.side() * bend(j, i + 9, blocks));
      }
    }
    Graph<Point, DefaultWeightedEdge> graph = new SimpleWeightedGraph<>(DefaultWeightedEdge.class);
    for (int i = 0; i <= blocks; i++) {
      for (int j = 0; j < blocks; j++) {
        if (i % 4 == 0 || random.nextDouble() > 0.2) {
          join(graph, corner[i][j], corner[i][j + 1]);
        }
        if (i % 4 == 0 || random.nextDouble() > 0.2) {
          join(graph, corner[j][i], corner[j + 1][i]);
        }
        if (i < blocks && j == i + blocks / 6) {
          join(graph, corner[i][j], corner[i + 1][j + 1]);
        }
        if (i > 0 && i + j == blocks * 5 / 4) {
          join(graph, corner[i][j], corner[i - 1][j + 1]);
        }
      }
    }
    return new Roads(area, graph);
  }

  /** The share of the way across, with a wave that dies out at the area's sides. */
  private static double bend(int along, int across, int blocks) {
    return (along + 0.8 * Math.sin(Math.PI * along / blocks) * Math.sin(across / 3.5 + along / 9.0))
        / blocks;
  }

  private static void join(Graph<Point, DefaultWeightedEdge> graph, Point a, Point b) {
    if (distance(a, b) > 0 && !graph.containsEdge(a, b)) {
      graph.addVertex(a);
      graph.addVertex(b);
      graph.setEdgeWeight(graph.addEdge(a, b), distance(a, b));
    }
  }

  private static double distance(Point a, Point b) {
    return Math.hypot(a.x() - b.x(), a.y() - b.y());
  }

  Point nearestVertex(Point metres) {
    return index.nearest(metres, 1).get(0).at();
  }

  /** The vertices to pass on the way from a vertex to some other one. */
  List<Point> trip(Point from, SplittableRandom random) {
    Point to =
        Stream.generate(() -> vertices.get(random.nextInt(vertices.size())))
            .filter(vertex -> !vertex.equals(from))
            .limit(Math.min(DESTINATIONS, vertices.size() / 4 + 1))
            .min(Comparator.comparingDouble(vertex -> distance(from, vertex)))
            .orElseThrow();
    return way(from, to);
  }

  /** The shortest, without its start. */
  List<Point> way(Point from, Point to) {
    List<Point> way =
        new AStarShortestPath<>(graph, Roads::distance).getPath(from, to).getVertexList();
    return way.subList(1, way.size());
  }

  /** Each stretch of road as its two ends, in the metric's coordinates. */
  public Stream<List<Point>> segments() {
    return graph.edgeSet().stream()
        .map(
            edge ->
                Stream.of(graph.getEdgeSource(edge), graph.getEdgeTarget(edge))
                    .map(end -> area.toPoint(end.x(), end.y()))
                    .toList());
  }
}
