package io.nearcast.engine;

import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Seeds;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Aims at the error of rough distances: places that are all nearly as far from the user as each
 * other and as the query's limits, in regions from centimetres to continents.
 */
@Tag("sampled")
class NearTieTest {

  static Stream<Object[]> cases() {
    return Seeds.across(worlds().map(Arguments::get).toList());
  }

  private static Stream<Arguments> worlds() {
    return Stream.of(Metric.values())
        .flatMap(
            metric ->
                (metric == Metric.GEO ? Stream.of(0.0, 30.0, -75.0, 89.9, 90.0) : Stream.of(30.0))
                    .map(latitude -> Arguments.of(metric, latitude)));
  }

  @ParameterizedTest
  @MethodSource("cases")
  void answersAreExactToTheLastTie(Metric metric, double latitude, int number) {
    Seeds.run(
        number,
        seed -> {
          for (double metres = 0.03; metres < 5e6; metres *= 6) {
            run(new Random(seed + (long) metres), metric, latitude, metres);
          }
        });
  }

  private static void run(Random random, Metric metric, double latitude, double radius) {
    FullScan scan = new FullScan(metric);
    Spot centre = new Spot("", random.nextBoolean() ? 179.9999 : -97, latitude);
    List<Spot> spots = new ArrayList<>();
    for (int i = 0; i < 120; i++) {
      double share = i < 14 ? Math.pow(10, random.nextDouble(-9, -2)) : 2 * random.nextDouble();
      double distance = radius * (1 + (i < 14 && random.nextBoolean() ? -share : share));
      spots.add(away(scan, metric, "p" + i, centre, distance, random));
    }
    Places places =
        new Places(metric, random.nextInt(2) == 0 ? IndexKind.RTREE : IndexKind.MQRTREE);
    spots.forEach(spot -> places.put(Place.of(spot.id(), new Point(spot.x(), spot.y())), 0));
    ResultFolder answers = new ResultFolder();
    Engine engine = new Engine(places, EngineSettings.defaults(), answers::apply);
    List<Query> queries =
        List.of(
            Query.nearest(7).withName("plain"),
            Query.nearest(9).withName("ordered").withOrdered(true),
            Query.nearest(12).withName("within").withDistances(0, radius),
            Query.nearest(3).withName("beyond").withDistances(radius, Double.POSITIVE_INFINITY));
    engine.setQueries("u", queries, 0);
    for (int step = 0; step < 40; step++) {
      // It comes from afar, so that the ties are off the region's centre.
      double off = radius * (step % 10 == 0 ? 0.3 : Math.pow(10, random.nextDouble(-9, -2)));
      Spot at = away(scan, metric, "", centre, off, random);
      engine.move(new Position("u", at.x(), at.y(), step));
      for (Query query : queries) {
        List<String> ids =
            answers.answer("u", query.name()).orElseThrow().stream().map(Neighbour::id).toList();
        List<Spot> allowed =
            spots.stream()
                .filter(
                    spot -> {
                      double distance = scan.distance(at, spot);
                      // The scan cannot tell on which side of a limit these lie.
                      boolean limited =
                          query.minDistance() == radius || query.maxDistance() == radius;
                      return (limited && Math.abs(distance - radius) < scan.noise())
                          ? ids.contains(spot.id())
                          : query.allows(distance);
                    })
                .toList();
        scan.checkSet(ids, allowed, at, query.k());
        if (query.ordered()) {
          scan.checkOrder(ids, allowed, at);
        }
      }
      List<String> once =
          places.find(new Point(at.x(), at.y()), 7, Search.nearest()).stream()
              .map(Neighbour::id)
              .toList();
      scan.checkOrder(once, spots, at);
    }
  }

  /** At this distance, in any direction. */
  private static Spot away(
      FullScan scan, Metric metric, String id, Spot from, double distance, Random random) {
    double turn = random.nextDouble(2 * Math.PI);
    if (metric != Metric.GEO) {
      double scale =
          distance
              / scan.distance(new Spot("", 0, 0), new Spot("", Math.cos(turn), Math.sin(turn)));
      return new Spot(id, from.x() + scale * Math.cos(turn), from.y() + scale * Math.sin(turn));
    }
    double angle = distance / 6_371_008.8;
    double lat = Math.toRadians(from.y());
    double north = Math.sin(angle) * Math.cos(turn);
    double out = Math.cos(angle) * Math.cos(lat) - north * Math.sin(lat);
    double east = Math.sin(angle) * Math.sin(turn);
    double up = Math.cos(angle) * Math.sin(lat) + north * Math.cos(lat);
    return new Spot(
        id,
        Math.IEEEremainder(from.x() + Math.toDegrees(Math.atan2(east, out)), 360),
        Math.toDegrees(Math.atan2(up, Math.hypot(out, east))));
  }
}
