package io.nearcast.index.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class MqrTreeTest {
  private static PlaceIndex build(Collection<Place> places) {
    return PlaceIndex.of(Metric.EUCLIDEAN, IndexKind.MQRTREE, places);
  }

  @ParameterizedTest
  @EnumSource(Layout.class)
  @Tag("slow")
  void anyRunOfChangesKeepsEachItemInItsLocation(Layout layout) {
    for (int seed = 0; seed < 6; seed++) {
      Random random = new Random(seed);
      int ids = 4 << (seed * 2 - seed / 2);
      PlaceIndex index = build(List.of());
      Map<String, Place> places = new HashMap<>();
      for (int step = 0; step < 2000; step++) {
        String id = "p" + random.nextInt(ids);
        if (random.nextInt(10) < (step < 1400 ? 3 : 9)) {
          index.remove(id);
          places.remove(id);
        } else {
          Spot spot = layout.next(id, random);
          // Squares share their centre with points and with each other.
          double half = random.nextInt(3) / 8.0;
          String square =
              "MULTIPOINT((%s %s),(%s %s))"
                  .formatted(spot.x() - half, spot.y() - half, spot.x() + half, spot.y() + half);
          places.put(
              id,
              seed % 2 == 1 && random.nextBoolean()
                  ? TreeChecks.shape(id, square, Metric.EUCLIDEAN)
                  : TreeChecks.place(spot));
          index.put(places.get(id));
        }
        if (step % (1 + ids / 16) == 0) {
          TreeChecks.check(index);
        }
      }
    }
  }

  @Test
  void followsThePlacementRuleOnTheAxes() {
    List<Place> cross =
        List.of(
            Place.of("north", new Point(0, 1)),
            Place.of("east", new Point(1, 0)),
            Place.of("west", new Point(-1, 0)),
            Place.of("south", new Point(0, -1)),
            Place.of("b", new Point(0, 0)),
            Place.of("a", new Point(0, 0)));
    assertThat(TreeChecks.check(build(cross)))
        .as("NW, NE, SW, SE, EQ")
        .isEqualTo("(north,east,west,south,[a, b],)");
  }

  @Test
  void hasAboutThePublishedNumberOfNodes() {
    Random random = new Random(1);
    List<Place> places =
        IntStream.range(0, 100_000)
            .mapToObj(i -> Place.of("p" + i, new Point(random.nextDouble(), random.nextDouble())))
            .toList();
    assertThat(TreeChecks.check(build(places)).chars().filter(c -> c == '(').count())
        .isCloseTo(57_737, within(600L));
  }

  @Test
  void linesThatShareAnEndMakeAShallowTree() {
    List<Place> lines =
        IntStream.rangeClosed(1, 10_000)
            .mapToObj(
                i ->
                    TreeChecks.shape(
                        "l" + i, "LINESTRING(0 0,%d %d)".formatted(i, i), Metric.EUCLIDEAN))
            .toList();
    PlaceIndex singly = build(List.of());
    lines.forEach(singly::put);
    for (PlaceIndex index : List.of(build(lines), singly)) {
      assertThat(depth(index.tree().root())).isLessThan(40);
      assertThat(index.nearest(new Point(9999.5, 9999.5), 1).get(0).id()).isEqualTo("l10000");
    }
  }

  private static int depth(Entry entry) {
    return entry instanceof Node node
        ? 1 + node.children().stream().mapToInt(MqrTreeTest::depth).max().orElse(0)
        : 0;
  }

  @Test
  void tenTimesTheSortedPointsOnAParallelCostAtMostTwiceAsMuchEach() {
    ToDoubleFunction<Integer> costOfEach =
        count -> {
          PlaceIndex index = build(List.of());
          IntStream.range(0, count).forEach(i -> index.put(Place.of("p" + i, new Point(i, 5))));
          assertThat(depth(index.tree().root())).isLessThan(50);
          return ((MqrTree) index.tree()).rebuilt / (double) count;
        };
    assertThat(costOfEach.applyAsDouble(50_000))
        .isLessThan(2 * costOfEach.applyAsDouble(5000))
        .isLessThan(100);
  }
}
