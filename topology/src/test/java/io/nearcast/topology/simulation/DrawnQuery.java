package io.nearcast.topology.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.index.Neighbour;
import io.nearcast.testkit.FullDijkstra;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;

/** A query with options drawn from all that the manual offers, and the check of its answer. */
final class DrawnQuery {
  static final long LONGEST_EVERY = 300;

  final String name;
  private final int k;
  private final StringBuilder options = new StringBuilder();
  private IntPredicate seats = any -> true;
  private double minDistance;
  private double maxDistance = Double.POSITIVE_INFINITY;
  private double tolerance;
  private boolean ordered;
  private boolean excludeSelf;
  boolean updates = true;
  private boolean withSeats = true;

  /** Null for a straight line. */
  private FullDijkstra roads;

  private boolean towardsUser;
  private int maxSeconds;

  /** With no options. */
  DrawnQuery(String name, int k) {
    this.name = name;
    this.k = k;
  }

  /** Without a town, it does not travel. */
  static DrawnQuery draw(String name, Random random, Town town) {
    DrawnQuery query = new DrawnQuery(name, random.nextInt(8) == 0 ? 1000 : 1 + random.nextInt(5));
    query.drawFilter(random);
    query.ordered = query.option("ordered", random.nextInt(3) == 0);
    query.excludeSelf = query.option("excludeSelf", random.nextBoolean());
    query.updates = query.option("updates", random.nextInt(4) > 0);
    if (random.nextInt(4) == 0) {
      query.withSeats = random.nextBoolean();
      query.option("fields", query.withSeats ? "['seats']" : "[]");
    }
    if (random.nextInt(4) == 0) {
      query.option("every", "'" + (1 + random.nextLong(LONGEST_EVERY)) + "ms'");
    }
    if (town != null && random.nextBoolean()) {
      query.roads = town.reference;
      query.towardsUser = random.nextBoolean();
      query.maxSeconds = query.option("maxSeconds", random.nextBoolean() ? 100 : 86_400);
      query.option("travel", "'car'");
      query.option("towards", query.towardsUser ? "'user'" : "'place'");
    } else {
      query.drawDistances(random);
    }
    return query;
  }

  private void drawFilter(Random random) {
    int count = random.nextInt(3);
    List<Map.Entry<String, IntPredicate>> conditions =
        List.of(
            Map.entry("" + count, has -> has == count),
            Map.entry("['2'," + count + "]", has -> has == 2 || has == count),
            Map.entry("{'gte':" + count + "}", has -> has >= count),
            Map.entry("{'ne':" + count + "}", has -> has != count),
            Map.entry("{'exists':true}", has -> true));
    if (random.nextBoolean()) {
      Map.Entry<String, IntPredicate> condition = conditions.get(random.nextInt(conditions.size()));
      option("where", "{'seats':" + condition.getKey() + "}");
      seats = condition.getValue();
    }
  }

  private void drawDistances(Random random) {
    minDistance = random.nextInt(4) > 0 ? 0 : option("minDistance", 600 * random.nextDouble());
    maxDistance =
        random.nextInt(4) > 0
            ? maxDistance
            : option("maxDistance", 600 + 900 * random.nextDouble());
    tolerance = random.nextInt(4) > 0 ? 0 : option("tolerance", 200 * random.nextDouble());
  }

  private <T> T option(String field, T value) {
    options.append(",'").append(field).append("':").append(value);
    return value;
  }

  String json() {
    return "{'name':'" + name + "','k':" + k + options + "}";
  }

  /** Every place's one property follows from where it is. */
  static int seatsAt(Spot spot) {
    return Math.floorMod(Double.hashCode(spot.x()), 3);
  }

  void check(List<Neighbour> held, List<Spot> places, Spot user) {
    FullScan scan = new FullScan("geo");
    List<String> ids = held.stream().map(Neighbour::id).toList();
    List<Spot> matching =
        places.stream()
            .filter(
                place ->
                    seats.test(seatsAt(place))
                        && !(excludeSelf
                            && List.of(user.id(), "user-" + user.id()).contains(place.id())))
            .filter(
                place ->
                    scan.distance(user, place) >= minDistance
                        && scan.distance(user, place) <= maxDistance)
            .toList();
    if (roads != null) {
      roads.check(
          ids,
          matching.stream().map(place -> new FullDijkstra.Fix(place, Double.NaN)).toList(),
          new FullDijkstra.Fix(user, Double.NaN),
          towardsUser,
          k,
          maxSeconds);
    } else if (tolerance == 0) {
      scan.checkSet(ids, matching, user, k);
    } else {
      Map<Boolean, DoubleSummaryStatistics> distances =
          matching.stream()
              .collect(
                  Collectors.partitioningBy(
                      place -> ids.contains(place.id()),
                      Collectors.summarizingDouble(place -> scan.distance(user, place))));
      assertThat(ids)
          .hasSize((int) distances.get(true).getCount())
          .hasSize(Math.min(k, matching.size()));
      assertThat(distances.get(true).getMax())
          .isLessThanOrEqualTo(distances.get(false).getMin() + tolerance + scan.noise());
    }
    if (ordered && roads == null) {
      scan.checkOrder(ids, matching, user);
    }
    for (Neighbour member : updates ? held : List.<Neighbour>of()) {
      Spot shown = new Spot(member.id(), member.at().x(), member.at().y());
      assertThat(matching).contains(shown);
      assertThat(member.place().properties().toString())
          .isEqualTo(withSeats ? "{seats=" + seatsAt(shown) + "}" : "{}");
    }
  }
}
