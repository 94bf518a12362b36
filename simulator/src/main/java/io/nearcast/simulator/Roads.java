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

/** A connected two-way road graph in an {@link Area}'s metres. Roads join at shared vertices. */
public final class Roads {
  private static final double BLOCK_METRES = 130;
  private static final int MAX_BLOCKS_ACROSS = 150;

  /** A trip ends at the nearest of this many random vertices, so trips and searches are short. */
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

  /** Builds roads from the places' lines, and keeps the largest connected component. */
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

  /** Generates a gently bent street grid with some streets missing and two diagonal avenues. */
  static Roads grid(Area area, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int blocks = (int) Math.max(2, Math.min(MAX_BLOCKS_ACROSS, area.side() / BLOCK_METRES));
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
        // Every fourth street is complete. The others lack a fifth of their segments.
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

  /** A grid line's position as a fraction of the side, with a wave that fades at the boundary. */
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

  List<Point> randomTrip(Point from, SplittableRandom random) {
    Point to =
        Stream.generate(() -> vertices.get(random.nextInt(vertices.size())))
            .filter(vertex -> !vertex.equals(from))
            .limit(Math.min(DESTINATIONS, vertices.size() / 4 + 1))
            .min(Comparator.comparingDouble(vertex -> distance(from, vertex)))
            .orElseThrow();
    return shortestPath(from, to);
  }

  /** The shortest path between two vertices, without the first vertex. */
  List<Point> shortestPath(Point from, Point to) {
    List<Point> path =
        new AStarShortestPath<>(graph, Roads::distance).getPath(from, to).getVertexList();
    return path.subList(1, path.size());
  }

  /** Each road segment as its two ends, in the metric's coordinates. */
  public Stream<List<Point>> segments() {
    return graph.edgeSet().stream()
        .map(
            edge ->
                Stream.of(graph.getEdgeSource(edge), graph.getEdgeTarget(edge))
                    .map(end -> area.toPoint(end.x(), end.y()))
                    .toList());
  }
}
