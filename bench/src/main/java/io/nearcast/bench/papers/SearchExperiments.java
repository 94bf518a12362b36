package io.nearcast.bench.papers;

import io.nearcast.bench.harness.Plot;
import io.nearcast.bench.harness.Table;
import io.nearcast.index.Algorithm;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.index.search.SearchCounters;
import io.nearcast.simulator.Area;
import io.nearcast.simulator.Distribution;
import io.nearcast.simulator.Scenario;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.GeometryFactory;

/**
 * The experiments on single searches. Those papers give plots, so "theirs" is what their text
 * states.
 */
final class SearchExperiments {
  private static final int FAN_OUT = 50;
  private static final int SIDE = 8192;

  /** 100 points, equally spaced. */
  private static final List<Point> QUERIES =
      IntStream.range(0, 100)
          .mapToObj(
              i -> new Point((Math.floorDiv(i, 10) + 0.5) * SIDE / 10, (i % 10 + 0.5) * SIDE / 10))
          .toList();

  private SearchExperiments() {}

  private static List<Place> points(int count) {
    return Scenario.town()
        .withSeed(count)
        .withArea(Area.of(Metric.EUCLIDEAN, Area.DEFAULT_CENTRE, SIDE))
        .withPlaces(count, Distribution.UNIFORM)
        .fixedPlaces()
        .toList();
  }

  private static double pages(PlaceIndex index, int k, Algorithm algorithm) {
    SearchCounters work = new SearchCounters();
    QUERIES.forEach(from -> index.find(from, k, Search.nearest().using(algorithm), work));
    return (double) work.nodesVisited / QUERIES.size();
  }

  static void branchAndBound(@Nullable Path plots) {
    Table table =
        new Table(
            "Roussopoulos: pages per search at fan-out 50, depth-first by MINDIST",
            "Points",
            "k = 1",
            "k = 16",
            "k = 32",
            "k = 64",
            "k = 128",
            "MINMAXDIST order, k = 16",
            "Best-first, k = 16");
    Plot byK = new Plot("Pages against k (Roussopoulos's figure 10)", "k", "Pages per search");
    Plot bySize =
        new Plot("Pages against size (Roussopoulos's figure 11)", "Points", "Pages per search");
    for (int count = 1024; count <= 256 * 1024; count *= 2) {
      PlaceIndex index = PlaceIndex.rtree(Metric.EUCLIDEAN, FAN_OUT, points(count));
      List<Object> cells = new ArrayList<>(List.of(count));
      for (int k : List.of(1, 16, 32, 64, 128)) {
        double pages = pages(index, k, Algorithm.DEPTH_FIRST);
        cells.add(pages);
        bySize.add("k = " + k, count, pages);
      }
      cells.addAll(
          List.of(
              pages(index, 16, Algorithm.DEPTH_FIRST_MINMAX),
              pages(index, 16, Algorithm.BEST_FIRST)));
      table.row(cells.toArray());
      for (int k = 1; k <= 121 && Integer.numberOfTrailingZeros(count) % 2 == 0; k += 5) {
        byK.add(count / 1024 + "K points", k, pages(index, k, Algorithm.DEPTH_FIRST));
      }
    }
    table.row("Paper, 1K to 256K", "its plot spans 4", "", "", "", "to 18", "about 20% more", "");
    byK.save(plots, "roussopoulos-k", false, false);
    bySize.save(plots, "roussopoulos-size", true, false);

    List<Place> places = points(64 * 1024);
    Table orders =
        new Table(
            "Nodes per search by algorithm, 65,536 points",
            "Tree",
            "k",
            "best-first",
            "depth-first",
            "depth-first-minmax",
            "max-nearest");
    for (IndexKind kind : IndexKind.values()) {
      PlaceIndex index = PlaceIndex.of(Metric.EUCLIDEAN, kind, places);
      for (int k : List.of(1, 100)) {
        orders.row(
            Stream.concat(
                    Stream.of(kind, k),
                    Stream.of(Algorithm.values()).map(algorithm -> pages(index, k, algorithm)))
                .toArray());
      }
    }
  }

  /**
   * Their random map has 64,000 lines. Ours are about as long as the gaps between them, and may
   * cross.
   */
  static void browsing(@Nullable Path plots) {
    SplittableRandom random = new SplittableRandom(1);
    GeometryFactory geometry = new GeometryFactory();
    List<Place> lines =
        points(64_000).stream()
            .map(
                start ->
                    Place.of(
                        start.id(),
                        geometry.createLineString(
                            new Coordinate[] {
                              new Coordinate(start.x(), start.y()),
                              new Coordinate(
                                  start.x() + 32 * random.nextGaussian(),
                                  start.y() + 32 * random.nextGaussian())
                            }),
                        Metric.EUCLIDEAN,
                        Map.of()))
            .toList();
    PlaceIndex index = PlaceIndex.rtree(Metric.EUCLIDEAN, FAN_OUT, lines);
    Table table =
        new Table(
            "Hjaltason and Samet: the cost of reaching the n-th of 64,000 lines (nodes / distances)",
            "n",
            "Browsing",
            "k-NN restarted for each",
            "k-NN restarted every 5",
            "k-NN with k doubled from 5",
            "One k-NN, k known");
    Plot plot =
        new Plot(
            "Browsing against restarted k-NN (Hjaltason and Samet's figure 11)",
            "Neighbours taken",
            "Nodes so far");
    for (int n : List.of(1, 2, 5, 10, 25, 100, 300)) {
      SearchCounters browsing = new SearchCounters();
      QUERIES.forEach(
          from -> index.browse(from, Search.nearest(), browsing).limit(n).forEach(one -> {}));
      Map<String, SearchCounters> ways = new LinkedHashMap<>();
      ways.put("Browsing", browsing);
      ways.put("Restart for each", restarts(index, n, 1, k -> k + 1));
      ways.put("Restart every 5", restarts(index, n, 5, k -> k + 5));
      ways.put("k doubled from 5", restarts(index, n, 5, k -> 2 * k));
      ways.put("k known", restarts(index, n, n, k -> k));
      double runs = QUERIES.size();
      table.row(
          Stream.concat(
                  Stream.of(n),
                  ways.values().stream()
                      .map(
                          work ->
                              Table.cell(work.nodesVisited / runs)
                                  + " / "
                                  + Table.cell(work.distancesComputed / runs)))
              .toArray());
      ways.forEach((name, work) -> plot.add(name, n, work.nodesVisited / runs));
    }
    table.row(
        "Paper",
        "under 1.2 distances a step after 300",
        "soon 10 times browsing",
        "",
        "2 to 5 times browsing's time",
        "browsing opens 12 to 35% fewer nodes from k = 64");
    plot.save(plots, "browsing", true, true);
  }

  private static SearchCounters restarts(
      PlaceIndex index, int wanted, int firstK, IntUnaryOperator nextK) {
    SearchCounters work = new SearchCounters();
    for (int k = firstK; ; k = nextK.applyAsInt(k)) {
      for (Point from : QUERIES) {
        index.find(from, k, Search.nearest().using(Algorithm.DEPTH_FIRST), work);
      }
      if (k >= wanted) {
        return work;
      }
    }
  }
}
