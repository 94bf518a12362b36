package io.nearcast.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Every tree, metric and layout against a full scan, while places come, move and go. */
class IndexContractTest {
  static Stream<Arguments> everything() {
    return Arrays.stream(IndexKind.values())
        .flatMap(
            kind ->
                Arrays.stream(Metric.values())
                    .flatMap(
                        metric ->
                            Arrays.stream(Layout.values())
                                .map(layout -> Arguments.of(kind, metric, layout))));
  }

  @ParameterizedTest
  @MethodSource("everything")
  void searchesEqualAFullScan(IndexKind kind, Metric metric, Layout layout) {
    Random random = new Random(layout.name().hashCode());
    FullScan scan = new FullScan(metric);
    Map<String, Spot> spots = new HashMap<>();
    for (int i = 0; i < 150; i++) {
      spots.put("p" + i, layout.next("p" + i, random));
    }
    PlaceIndex index =
        PlaceIndex.of(metric, kind, spots.values().stream().map(TreeChecks::place).toList());
    for (int step = 0; step < 1500; step++) {
      String id = "p" + random.nextInt(400);
      if (random.nextInt(10) < (step < 900 ? 2 : 9)) {
        assertThat(index.remove(id) != null).isEqualTo(spots.remove(id) != null);
      } else {
        spots.put(
            id,
            spots.containsKey(id) ? layout.step(spots.get(id), random) : layout.next(id, random));
        index.put(TreeChecks.place(spots.get(id)));
      }
      if (step % 15 == 0) {
        TreeChecks.check(index);
        Spot from = (random.nextInt(5) == 0 ? Layout.WORLD : layout).next("", random);
        checkNearest(index, scan, spots.values(), from, 1 + random.nextInt(30));
        checkRing(index, scan, spots.values(), from, layout, random);
        checkBox(index, spots.values(), layout.next("", random), layout.next("", random));
      }
    }
  }

  private static List<String> ids(List<Neighbour> found) {
    return found.stream().map(Neighbour::id).toList();
  }

  private static void checkNearest(
      PlaceIndex index, FullScan scan, Collection<Spot> spots, Spot from, int k) {
    List<Neighbour> found = index.nearest(new Point(from.x(), from.y()), k);
    scan.checkList(ids(found), spots, from, k);
    for (Neighbour one : found) {
      assertThat(one.distance())
          .isCloseTo(
              scan.distance(from, new Spot("", one.at().x(), one.at().y())), within(scan.noise()));
    }
  }

  /** Limits are taken from real distances, so some places lie exactly on them. */
  private static void checkRing(
      PlaceIndex index,
      FullScan scan,
      Collection<Spot> spots,
      Spot from,
      Layout layout,
      Random random) {
    Point at = new Point(from.x(), from.y());
    List<Neighbour> all = index.nearest(at, Integer.MAX_VALUE);
    scan.checkList(ids(all), spots, from, Integer.MAX_VALUE);
    double min = all.get(random.nextInt(all.size())).distance();
    double max = Math.max(min, all.get(random.nextInt(all.size())).distance());
    Predicate<Place> filter = place -> !place.id().endsWith("7");
    List<Neighbour> ring =
        all.stream()
            .filter(
                one -> one.distance() >= min && one.distance() <= max && filter.test(one.place()))
            .toList();
    assertThat(
            index.find(at, 999, Search.nearest().minDistance(min).maxDistance(max).where(filter)))
        .as("%s", layout)
        .isEqualTo(ring);
    assertThat(
            index.find(
                at,
                999,
                Search.nearest().farthestFirst().minDistance(min).maxDistance(max).where(filter)))
        .isEqualTo(
            ring.stream().sorted(Comparator.comparingDouble(one -> -one.distance())).toList());
  }

  private static void checkBox(PlaceIndex index, Collection<Spot> spots, Spot a, Spot b) {
    Box box =
        new Box(
            Math.min(a.x(), b.x()),
            Math.min(a.y(), b.y()),
            Math.max(a.x(), b.x()),
            Math.max(a.y(), b.y()));
    List<String> found = new ArrayList<>();
    index.forEachIn(box, place -> found.add(place.id()));
    assertThat(found.stream().sorted().toList())
        .isEqualTo(
            spots.stream()
                .filter(
                    s ->
                        s.x() >= box.minX()
                            && s.x() <= box.maxX()
                            && s.y() >= box.minY()
                            && s.y() <= box.maxY())
                .map(Spot::id)
                .sorted()
                .toList());
  }

  @ParameterizedTest
  @EnumSource(IndexKind.class)
  void aCrowdOnOneCoordinateCostsOneDistance(IndexKind kind) {
    PlaceIndex index = PlaceIndex.of(Metric.GEO, kind, List.of());
    for (int i = 199_999; i >= 100_000; i--) {
      index.put(Place.of("p" + i, Point.latLon(10, 10)));
    }
    Work work = new Work();
    assertThat(ids(index.find(Point.latLon(11, 11), 2, Search.nearest(), work)))
        .containsExactly("p100000", "p100001");
    assertThat(work.distancesComputed + work.nodesVisited).isLessThan(3);
  }

  @ParameterizedTest
  @EnumSource(IndexKind.class)
  void placesEquallyFarOnPaperGoById(IndexKind kind) {
    for (List<String> eastAndWest : List.of(List.of("a", "b"), List.of("b", "a"))) {
      PlaceIndex index =
          PlaceIndex.of(
              Metric.GEO,
              kind,
              List.of(
                  Place.of(eastAndWest.get(0), Point.latLon(10, 10.002)),
                  Place.of(eastAndWest.get(1), Point.latLon(10, 10))));
      assertThat(ids(index.nearest(Point.latLon(10, 10.001), 2))).containsExactly("a", "b");
    }
  }

  @Test
  void refusesACoordinateOutOfRangeAndKeepsTheOldPlace() {
    Place old = Place.of("a", Point.latLon(1, 1));
    PlaceIndex index = PlaceIndex.of(Metric.GEO, IndexKind.MQRTREE, List.of(old));
    assertThatThrownBy(() -> index.put(Place.of("a", Point.latLon(91, 1))))
        .hasMessage("lat must be between -90 and 90, but is 91.0");
    assertThat(index.get("a")).isSameAs(old);
  }
}
