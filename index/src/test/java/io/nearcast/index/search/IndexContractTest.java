package io.nearcast.index.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.nearcast.index.Algorithm;
import io.nearcast.index.Box;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Node;
import io.nearcast.index.tree.TreeChecks;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import io.nearcast.testkit.Seeds;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Every tree, metric, layout, algorithm and option against a full scan, while places change. */
@Tag("sampled")
class IndexContractTest {

  private final Map<String, Spot> spots = new HashMap<>();
  private Random random;
  private FullScan scan;
  private Layout layout;
  private PlaceIndex index;
  private Spot from;
  private Point at;

  static Stream<Object[]> cases() {
    return Seeds.across(everything().map(Arguments::get).toList());
  }

  private static Stream<Arguments> everything() {
    List<Arguments> all = new ArrayList<>();
    for (IndexKind kind : IndexKind.values()) {
      for (Metric metric : Metric.values()) {
        for (Layout layout : Layout.values()) {
          all.add(Arguments.of(kind, metric, layout, false));
          if (layout.suitsShapes()) {
            all.add(Arguments.of(kind, metric, layout, true));
          }
        }
      }
    }
    return all.stream();
  }

  @ParameterizedTest
  @MethodSource("cases")
  void searchesEqualAFullScan(
      IndexKind kind, Metric metric, Layout layout, boolean shapes, int seed) {
    Seeds.run(seed, same -> run(seed, kind, metric, layout, shapes));
  }

  private void run(int seed, IndexKind kind, Metric metric, Layout layout, boolean shapes) {

    this.layout = layout;
    random = new Random((kind + "/" + metric + "/" + layout + seed).hashCode());
    scan = new FullScan(metric);
    int ids = shapes ? 120 : 400;
    IntStream.range(0, ids / 3).forEach(i -> change("p" + i, shapes));
    index =
        PlaceIndex.of(
            metric,
            kind,
            spots.values().stream().map(spot -> TreeChecks.place(spot, metric)).toList());
    for (int step = 0; step < 3 * ids; step++) {
      String id = "p" + random.nextInt(ids);
      if (random.nextInt(10) < (step < 2 * ids ? 2 : 9)) {
        assertThat(index.remove(id) != null).isEqualTo(spots.remove(id) != null);
      } else {
        index.put(TreeChecks.place(change(id, shapes), metric));
      }
      if (step % 50 == 0) {
        TreeChecks.check(index);
        from = (random.nextInt(5) == 0 ? Layout.WORLD : layout).next("", random);
        at = new Point(from.x(), from.y());
        List<Neighbour> all = checkBrowsing();
        checkCost(1 + random.nextInt(12));
        for (int i = 0; i < 4; i++) {
          checkOptions(all, i == 0 ? 1 : 1 + random.nextInt(30));
        }
        checkRange(shapes);
      }
    }
  }

  private Spot change(String id, boolean shapes) {
    Spot spot =
        spots.containsKey(id) ? layout.step(spots.get(id), random) : layout.next(id, random);
    spots.put(id, shapes ? layout.maybeShape(spot, random) : spot);
    return spots.get(id);
  }

  private static List<String> ids(List<Neighbour> found) {
    return found.stream().map(Neighbour::id).toList();
  }

  private static Spot spot(Point point) {
    return new Spot("", point.x(), point.y());
  }

  /** All places in order, each at its true distance. The other checks select from this list. */
  private List<Neighbour> checkBrowsing() {
    List<Neighbour> all = index.browse(at, Search.nearest()).toList();
    scan.checkList(ids(all), spots.values(), from, Integer.MAX_VALUE);
    for (Neighbour one : all) {
      assertThat(one.distance())
          .isCloseTo(scan.distance(from, spots.get(one.id())), within(scan.noise()));
      assertThat(one.distance())
          .isCloseTo(
              scan.distance(from, spot(one.at())), within(index.metric() == Metric.GEO ? 1e-4 : 0));
    }
    return all;
  }

  private void checkCost(int k) {
    SearchCounters bestFirst = new SearchCounters();
    List<Neighbour> found = index.find(at, k, Search.nearest(), bestFirst);
    QueryPoint probe = QueryPoint.of(index.metric());
    probe.moveTo(at.x(), at.y());
    double kth = found.size() == k ? found.get(k - 1).distance() : Double.POSITIVE_INFINITY;
    assertThat(bestFirst.nodesVisited)
        .as("opens just the nodes within the k-th distance")
        .isEqualTo(nodesWithin(index.tree().root(), probe, kth));
    for (Algorithm algorithm : Algorithm.values()) {
      SearchCounters work = new SearchCounters();
      assertThat(index.find(at, k, Search.nearest().using(algorithm), work))
          .as("%s", algorithm)
          .isEqualTo(found);
      assertThat(work.nodesVisited).isGreaterThanOrEqualTo(bestFirst.nodesVisited);
    }
  }

  private static long nodesWithin(Entry entry, QueryPoint probe, double reach) {
    return entry instanceof Node node && probe.minDistance(node.box()) <= reach
        ? 1 + node.children().stream().mapToLong(child -> nodesWithin(child, probe, reach)).sum()
        : 0;
  }

  /** Limits are taken from real distances, so some places lie exactly on them. */
  private void checkOptions(List<Neighbour> all, int k) {
    Search search = Search.nearest();
    Stream<Neighbour> expected = all.stream();
    if (random.nextInt(3) == 0) {
      double min = all.get(random.nextInt(all.size())).distance();
      search = search.minDistance(min);
      expected = expected.filter(one -> one.distance() >= min);
    }
    if (random.nextInt(3) == 0) {
      double max = all.get(random.nextInt(all.size())).distance();
      search = search.maxDistance(max);
      expected = expected.filter(one -> one.distance() <= max);
    }
    if (random.nextInt(3) == 0) {
      search = search.where(place -> place.id().hashCode() % 3 == 0);
      expected = expected.filter(one -> one.id().hashCode() % 3 == 0);
    }
    if (random.nextInt(3) == 0
        && spots.values().stream().allMatch(spot -> spot.outline() == null)) {
      Spot a = layout.next("", random);
      Spot b = layout.next("", random);
      boolean wraps = index.metric() == Metric.GEO && a.x() > b.x();
      Box box = box(a, b);
      search =
          search.within(
              new Point(wraps ? a.x() : box.minX(), box.minY()),
              new Point(wraps ? b.x() : box.maxX(), box.maxY()));
      expected =
          expected.filter(
              one ->
                  inside(spot(one.at()), wraps ? new Box(a.x(), box.minY(), 180, box.maxY()) : box)
                      || (wraps
                          && inside(spot(one.at()), new Box(-180, box.minY(), b.x(), box.maxY()))));
    }
    // The scan's bearings lose their precision within a micrometre, and the antipode has none.
    if (random.nextInt(3) == 0
        && all.stream()
            .noneMatch(
                one ->
                    (one.distance() > 0 && one.distance() < 1000 * scan.noise())
                        || (index.metric() == Metric.GEO && one.distance() > 20_015_114))) {
      double start = random.nextDouble(360);
      double width = random.nextDouble(300);
      search = search.bearing(start, (start + width) % 360);
      expected =
          expected.filter(
              one ->
                  one.distance() == 0
                      || (FullScan.bearing(index.metric() == Metric.GEO, from, spot(one.at()))
                                  - start
                                  + 360)
                              % 360
                          <= width);
    }
    boolean farthest = random.nextInt(3) == 0;
    List<Neighbour> matching =
        farthest
            ? expected.sorted(Comparator.comparingDouble(one -> -one.distance())).toList()
            : expected.toList();
    search = farthest ? search.farthestFirst() : search;
    assertThat(index.browse(at, search).toList()).isEqualTo(matching);
    for (Algorithm algorithm : Algorithm.values()) {
      List<Neighbour> exact = matching.subList(0, Math.min(k, matching.size()));
      assertThat(index.find(at, k, search.using(algorithm))).as("%s", algorithm).isEqualTo(exact);
      checkApproximate(
          index.find(at, k, search.using(algorithm).epsilon(0.5)), exact, matching, farthest);
    }
  }

  private static void checkApproximate(
      List<Neighbour> found, List<Neighbour> exact, List<Neighbour> matching, boolean farthest) {
    assertThat(Set.copyOf(found)).hasSameSizeAs(exact).matches(matching::containsAll);
    for (int i = 0; i < exact.size(); i++) {
      double nearer = (farthest ? found : exact).get(i).distance();
      assertThat((farthest ? exact : found).get(i).distance())
          .isBetween(nearer, nearer * (1.5 + 1e-12));
    }
  }

  private static Box box(Spot a, Spot b) {
    return new Box(
        Math.min(a.x(), b.x()),
        Math.min(a.y(), b.y()),
        Math.max(a.x(), b.x()),
        Math.max(a.y(), b.y()));
  }

  private static boolean inside(Spot spot, Box box) {
    return spot.x() >= box.minX()
        && spot.x() <= box.maxX()
        && spot.y() >= box.minY()
        && spot.y() <= box.maxY();
  }

  private void checkRange(boolean shapes) {
    Box box = box(layout.next("", random), layout.next("", random));
    List<String> found = new ArrayList<>();
    index.forEachIn(box, place -> found.add(place.id()));
    assertThat(found.stream().sorted().toList())
        .isEqualTo(
            spots.values().stream()
                .filter(
                    spot ->
                        spot.outline() == null
                            ? inside(spot, box)
                            : box.meets(index.get(spot.id())))
                .map(Spot::id)
                .sorted()
                .toList());
    if (shapes) {
      List<String> touching =
          ids(
              index.find(
                  at,
                  999,
                  Search.nearest()
                      .within(
                          new Point(box.minX(), box.minY()), new Point(box.maxX(), box.maxY()))));
      for (Spot spot : spots.values()) {
        if (spot.outline() != null
            && spot.outline().chains().stream()
                .flatMap(List::stream)
                .anyMatch(vertex -> inside(vertex, box))) {
          assertThat(touching).contains(spot.id());
        }
      }
      assertThat(found).matches(bounded -> bounded.containsAll(touching));
    }
  }
}
