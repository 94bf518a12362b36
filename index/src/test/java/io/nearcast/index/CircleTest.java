package io.nearcast.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import io.nearcast.testkit.Seeds;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class CircleTest {
  @ParameterizedTest
  @EnumSource(Metric.class)
  void everySearchOfCirclesEqualsAFullScan(Metric metric) {
    FullScan scan = new FullScan(metric);
    Seeds.forEach(
        3,
        seed -> {
          Random random = new Random(seed);
          for (Layout layout :
              List.of(Layout.CITY, Layout.WORLD, Layout.POLES, Layout.ANTIMERIDIAN)) {
            Map<Spot, Double> radii = new HashMap<>();
            for (int i = 0; i < 60; i++) {
              Spot centre = layout.next("c" + i, random);
              radii.put(
                  centre,
                  1e-6 + scan.distance(centre, layout.next("", random)) / (3 + random.nextInt(30)));
            }
            PlaceIndex index =
                PlaceIndex.of(
                    metric,
                    random.nextBoolean() ? IndexKind.RTREE : IndexKind.MQRTREE,
                    radii.keySet().stream()
                        .map(
                            at ->
                                Place.circle(
                                    at.id(),
                                    new Point(at.x(), at.y()),
                                    radii.get(at),
                                    metric,
                                    Map.of()))
                        .toList());
            for (Algorithm algorithm : Algorithm.values()) {
              Spot from = layout.next("", random);
              double[] expected =
                  radii.keySet().stream()
                      .mapToDouble(at -> Math.max(0, scan.distance(from, at) - radii.get(at)))
                      .sorted()
                      .toArray();
              List<Neighbour> found =
                  index.find(new Point(from.x(), from.y()), 10, Search.nearest().using(algorithm));
              for (int rank = 0; rank < 10; rank++) {
                Neighbour one = found.get(rank);
                assertThat(one.distance()).isCloseTo(expected[rank], within(1e-5));
                assertThat(scan.distance(from, new Spot("", one.at().x(), one.at().y())))
                    .isCloseTo(expected[rank], within(metric == Metric.GEO ? 1e-2 : 1e-9));
              }
            }
          }
        });
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1e-14, 1e-11, 1e-8, 1e-5})
  void fromItsAntipodeACirclesNearestPointIsOnItsEdge(double degreesOff) {
    FullScan scan = new FullScan(Metric.GEO);
    for (double lat : new double[] {90, 48.1, 30, 0}) {
      for (double lon : new double[] {180, 97.7, 90, 0}) {
        Place circle = Place.circle("c", new Point(lon, lat), 200, Metric.GEO, Map.of());
        Spot from = new Spot("", lon - 180, degreesOff - lat);
        Neighbour found =
            PlaceIndex.of(Metric.GEO, IndexKind.RTREE, List.of(circle))
                .find(new Point(from.x(), from.y()), 1, Search.nearest())
                .get(0);
        Spot at = new Spot("", found.at().x(), found.at().y());
        assertThat(scan.distance(new Spot("", lon, lat), at)).isCloseTo(200, within(1e-3));
        assertThat(scan.distance(from, at)).isCloseTo(found.distance(), within(1e-3));
      }
    }
  }

  @Test
  void aBoxAtTheCornerOfItsBoundsDoesNotTouchACircle() {
    PlaceIndex index =
        PlaceIndex.of(
            Metric.GEO,
            IndexKind.RTREE,
            List.of(Place.circle("c", new Point(0, 0), 1112, Metric.GEO, Map.of())));
    Point from = new Point(1, 1);
    assertThat(index.find(from, 1, Search.nearest().within(new Point(0.0070, 0.0070), from)))
        .hasSize(1);
    assertThat(index.find(from, 1, Search.nearest().within(new Point(0.0071, 0.0071), from)))
        .isEmpty();
  }

  @Test
  void theRadiusIsCheckedAndTellsCirclesApart() {
    Point centre = new Point(1, 1);
    assertThat(Place.circle("c", centre, 5, Metric.GEO, Map.of()))
        .isEqualTo(Place.circle("c", centre, 5, Metric.GEO, Map.of()))
        .isNotEqualTo(Place.circle("c", centre, 6, Metric.GEO, Map.of()));
    for (double radius : new double[] {0, -1, Double.NaN, 1e7 + 1}) {
      assertThatThrownBy(() -> Place.circle("c", centre, radius, Metric.GEO, Map.of()))
          .hasMessageStartingWith("a circle's radius must be above 0 and at most 10000000");
    }
  }
}
