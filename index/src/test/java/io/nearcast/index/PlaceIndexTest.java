package io.nearcast.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.nearcast.index.search.SearchCounters;
import io.nearcast.index.tree.TreeChecks;
import io.nearcast.testkit.Layout;
import java.util.ConcurrentModificationException;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Single cases whose right answer can be worked out by hand. */
class PlaceIndexTest {
  private static final double DEGREE = 6_371_008.8 * Math.PI / 180;

  private static List<String> ids(List<Neighbour> found) {
    return found.stream().map(Neighbour::id).toList();
  }

  private static PlaceIndex only(String wkt, Metric metric) {
    return PlaceIndex.of(metric, IndexKind.MQRTREE, List.of(TreeChecks.shape("s", wkt, metric)));
  }

  @ParameterizedTest
  @EnumSource(IndexKind.class)
  void aCrowdOnOneCoordinateCostsOneDistance(IndexKind kind) {
    PlaceIndex index = PlaceIndex.of(Metric.GEO, kind, List.of());
    for (int i = 199_999; i >= 100_000; i--) {
      index.put(Place.of("p" + i, Point.latLon(10, 10)));
    }
    SearchCounters work = new SearchCounters();
    assertThat(ids(index.find(Point.latLon(11, 11), 2, Search.nearest(), work)))
        .containsExactly("p100000", "p100001");
    assertThat(work.distancesComputed + work.nodesVisited).isLessThan(3);
  }

  @ParameterizedTest
  @CsvSource({"a,b", "b,a"})
  void placesWhoseRoundedDistancesAreEqualGoById(String east, String west) {
    PlaceIndex index =
        PlaceIndex.of(
            Metric.GEO,
            IndexKind.MQRTREE,
            List.of(
                Place.of(east, Point.latLon(10, 10.002)), Place.of(west, Point.latLon(10, 10))));
    assertThat(ids(index.nearest(Point.latLon(10, 10.001), 2))).containsExactly("a", "b");
  }

  @Test
  void refusesWhatItCannotMeasureAndKeepsTheOldPlace() {
    Place old = Place.of("a", Point.latLon(1, 1));
    PlaceIndex index = PlaceIndex.of(Metric.GEO, IndexKind.MQRTREE, List.of(old));
    assertThatThrownBy(() -> index.put(Place.of("a", Point.latLon(91, 1))))
        .hasMessage("lat must be between -90 and 90, but is 91.0");
    assertThatThrownBy(
            () -> index.put(TreeChecks.shape("a", "LINESTRING(1 1,2 2)", Metric.EUCLIDEAN)))
        .hasMessageContaining("not made for the geo metric");
    assertThatThrownBy(() -> TreeChecks.shape("a", "LINESTRING(0 0,180 0)", Metric.GEO))
        .hasMessageContaining("opposite points");
    assertThat(index.get("a")).isSameAs(old);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          POLYGON((0 80,90 80,180 80,-90 80,0 80))                  | 89   | 33   | 0
          POLYGON((0 80,-90 80,180 80,90 80,0 80))                  | 90   | 0    | 0
          POLYGON((0 80,90 80,180 80,-90 80,0 80))                  | 70   | 90   | 10
          POLYGON((-180 -90,-180 -70,-60 -70,60 -70,180 -70,180 -90,-180 -90)) | -88 | 10 | 0
          POLYGON((179 -1,-179 -1,-179 1,179 1,179 -1))             | 0    | -180 | 0
          POLYGON((179 -1,-179 -1,-179 1,179 1,179 -1))             | 0    | 170  | 9
          POLYGON((0 -1,2 1,2 -1,0 1,0 -1))                         | 0    | 50   | 48
          POLYGON((0 -1,2 1,2 -1,0 1,0 -1))                         | 0    | 0.2  | 0
          POLYGON((-100 -5,0 -5,100 -5,100 5,0 5,-100 5,-100 -5))   | 0    | 0    | 0
          POLYGON((-100 -5,-100 5,0 5,100 5,100 -5,0 -5,-100 -5))   | 0    | 170  | 70
          MULTIPOLYGON(((0 -1,2 -1,2 1,0 1,0 -1)),((1 -1,3 -1,3 1,1 1,1 -1))) | 0 | 1.5 | 0
          LINESTRING(-90 80,90 80)                                  | 88   | 0    | 2
          LINESTRING(5 0,5 0,5 0)                                   | 0    | 8    | 3
          GEOMETRYCOLLECTION(POINT(9 0),LINESTRING(20 -1,20 1))     | 0    | 16   | 4
          """)
  void awkwardShapesOnTheSphere(String wkt, double lat, double lon, double degrees) {
    PlaceIndex index = only(wkt, Metric.GEO);
    Search search = Search.nearest().maxDistance(degrees * DEGREE + 1);
    assertThat(index.find(Point.latLon(lat, lon), 1, search).get(0).distance())
        .isCloseTo(degrees * DEGREE, within(0.001));
  }

  @ParameterizedTest
  @CsvSource({
    "EUCLIDEAN,2.23606797749979,4,2",
    "MANHATTAN,2.5,5,2.5",
    "CHESSBOARD,1.6666666666666667,3.3333333333333335,1.6666666666666667"
  })
  void eachFlatMetricHasItsOwnNearestPoint(Metric metric, double distance, double x, double y) {
    Neighbour found = only("LINESTRING(0 0,20 10)", metric).nearest(new Point(5, 0), 1).get(0);
    assertThat(new double[] {found.distance(), found.at().x(), found.at().y()})
        .containsExactly(new double[] {distance, x, y}, within(1e-12));
  }

  @ParameterizedTest
  @EnumSource(names = {"GEO", "EUCLIDEAN"})
  void aShapeIsWithinABoxOnlyIfItTouchesIt(Metric metric) {
    BiFunction<String, Box, Boolean> touches =
        (wkt, box) ->
            !only(wkt, metric)
                .find(
                    new Point(0, 0),
                    1,
                    Search.nearest()
                        .within(
                            new Point(box.minX(), box.minY()), new Point(box.maxX(), box.maxY())))
                .isEmpty();
    String ring = "POLYGON((0 0,9 0,9 9,0 9,0 0),(3 3,6 3,6 6,3 6,3 3))";
    assertThat(touches.apply("LINESTRING(0 0,9 9)", new Box(6, 1, 8, 2))).isFalse();
    assertThat(touches.apply("LINESTRING(0 0,9 9)", new Box(1, 2, 8, 2.001))).isTrue();
    assertThat(touches.apply(ring, new Box(1, 1, 2, 2))).isTrue();
    assertThat(touches.apply(ring, new Box(4, 4, 5, 5))).isFalse();
  }

  @Test
  void aShapeIsMeasuredOnlyWhenItsBoxReachesTheHead() {
    PlaceIndex index =
        PlaceIndex.of(
            Metric.EUCLIDEAN,
            IndexKind.RTREE,
            IntStream.range(0, 10)
                .mapToObj(
                    i ->
                        TreeChecks.shape(
                            "s" + i, "LINESTRING(%d 0,%d 5)".formatted(i, i), Metric.EUCLIDEAN))
                .toList());
    SearchCounters work = new SearchCounters();
    assertThat(ids(index.find(new Point(-1, 1), 2, Search.nearest(), work)))
        .containsExactly("s0", "s1");
    assertThat(work.distancesComputed).isEqualTo(2);
  }

  private static PlaceIndex city() {
    Random random = new Random(1);
    return PlaceIndex.of(
        Metric.GEO,
        IndexKind.MQRTREE,
        IntStream.range(0, 20_000)
            .mapToObj(i -> TreeChecks.place(Layout.CITY.next("p" + i, random)))
            .toList());
  }

  @Test
  void browsingIsLazy() {
    SearchCounters work = new SearchCounters();
    Iterator<Neighbour> browsing =
        city().browse(Point.latLon(30.26, -97.74), Search.nearest(), work).iterator();
    assertThat(browsing.next().distance()).isLessThan(browsing.next().distance());
    assertThat(work.distancesComputed).isLessThan(30);
  }

  @Test
  void aBearingPrunesWhatLiesTheOtherWay() {
    SearchCounters westward = new SearchCounters();
    assertThat(
            city()
                .find(
                    Point.latLon(30.26, -97.751), 1, Search.nearest().bearing(225, 315), westward))
        .isEmpty();
    assertThat(westward.distancesComputed).isLessThan(30);
  }

  @Test
  void browsingNoticesAChange() {
    PlaceIndex index = city();
    Iterator<Neighbour> browsing =
        index.browse(Point.latLon(30.26, -97.74), Search.nearest()).iterator();
    browsing.next();
    index.remove("p1");
    assertThatThrownBy(browsing::next).isInstanceOf(ConcurrentModificationException.class);
  }
}
