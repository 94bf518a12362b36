package io.nearcast.testkit;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The reference for every trip: looks at each street, and runs a whole search forwards from each
 * start.
 */
public final class FullDijkstra {
  /** The product rounds each street's time to a millisecond. */
  public static final double NOISE_SECONDS = 0.03;

  /** Two locations that stand at one bend may get shares that differ by rounding. */
  private static final double SAME_SHARE = 1e-9;

  private static final double U_TURN_SECONDS = 20;
  private static final double NEVER = Double.POSITIVE_INFINITY;

  /** A user or a place. Its heading is NaN if it has none. */
  public record Fix(FullScan.Spot at, double heading) {}

  private record Lane(int street, boolean back) {}

  private record Foot(Lane lane, double share, double metres, double degreesOff) {}

  private final RoadMap map;
  private final boolean walking;
  private final List<Lane> lanes = new ArrayList<>();
  private final Map<Fix, List<Foot>> feet = new HashMap<>();
  private final Map<Fix, Map<Lane, Double>> searches = new HashMap<>();

  public FullDijkstra(RoadMap map, boolean walking) {
    this.map = map;
    this.walking = walking;
    for (int street = 0; street < map.streets.size(); street++) {
      lanes.add(new Lane(street, false));
      if (walking || !map.streets.get(street).oneWay()) {
        lanes.add(new Lane(street, true));
      }
    }
  }

  private double seconds(Lane lane) {
    return map.streets.get(lane.street()).seconds(walking);
  }

  private int junction(Lane lane, boolean end) {
    return end != lane.back()
        ? map.streets.get(lane.street()).to()
        : map.streets.get(lane.street()).from();
  }

  private List<Foot> feet(Fix fix) {
    List<Foot> all =
        lanes.stream()
            .flatMap(
                lane ->
                    IntStream.range(1, map.streets.get(lane.street()).line().size())
                        .mapToObj(i -> foot(fix, lane, i)))
            .filter(foot -> foot.metres() <= 250)
            .toList();
    List<Foot> plain = nearest(all);
    List<Foot> headed =
        nearest(
            all.stream()
                .filter(
                    foot -> foot.degreesOff() <= 45 && foot.metres() <= plain.get(0).metres() + 25)
                .toList());
    List<Foot> onwards = plain.stream().filter(foot -> foot.degreesOff() < 90).toList();
    return !headed.isEmpty() ? headed : !onwards.isEmpty() ? onwards : plain;
  }

  private static List<Foot> nearest(List<Foot> feet) {
    double least = feet.stream().mapToDouble(Foot::metres).min().orElse(0);
    return feet.stream().filter(foot -> foot.metres() <= least + 0.001).toList();
  }

  /** The nearest point of the stretch that ends at a street's point. */
  private Foot foot(Fix fix, Lane lane, int point) {
    RoadMap.Street street = map.streets.get(lane.street());
    double[] a = plane(fix.at(), street.line().get(point - 1));
    double[] b = plane(fix.at(), street.line().get(point));
    double direction = Math.atan2(b[0] - a[0], b[1] - a[1]);
    double part =
        Math.max(
            0,
            Math.min(
                1,
                -(a[0] * Math.sin(direction) + a[1] * Math.cos(direction))
                    / Math.hypot(b[0] - a[0], b[1] - a[1])));
    double share =
        (street.metres(point) * (1 - part) + street.metres(point + 1) * part)
            / street.metres(street.line().size());
    double off =
        Math.abs(
            Math.IEEEremainder(
                Math.toDegrees(direction) + (lane.back() ? 180 : 0) - fix.heading(),
                walking ? 180 : 360));
    return new Foot(
        lane,
        lane.back() ? 1 - share : share,
        Math.hypot(a[0] + part * (b[0] - a[0]), a[1] + part * (b[1] - a[1])),
        off);
  }

  private static double[] plane(FullScan.Spot origin, FullScan.Spot at) {
    return new double[] {
      6_371_008.8
          * Math.toRadians(Math.IEEEremainder(at.x() - origin.x(), 360))
          * Math.cos(Math.toRadians(origin.y())),
      6_371_008.8 * Math.toRadians(at.y() - origin.y())
    };
  }

  /** When each lane can be entered. */
  private Map<Lane, Double> search(Fix from) {
    Map<Lane, Double> entered = new HashMap<>();
    Map<Lane, Double> open = new HashMap<>();
    feet.computeIfAbsent(from, this::feet)
        .forEach(foot -> turn(foot.lane(), (1 - foot.share()) * seconds(foot.lane()), open));
    while (!open.isEmpty()) {
      Map.Entry<Lane, Double> first =
          Collections.min(open.entrySet(), Map.Entry.comparingByValue());
      entered.put(first.getKey(), first.getValue());
      turn(first.getKey(), first.getValue() + seconds(first.getKey()), open);
      open.keySet().removeIf(entered::containsKey);
    }
    return entered;
  }

  private void turn(Lane from, double time, Map<Lane, Double> open) {
    int junction = junction(from, true);
    for (Lane to : lanes) {
      if (junction(to, false) == junction
          && (walking
              || !map.forbidden.contains(new RoadMap.Turn(from.street(), junction, to.street())))) {
        open.merge(
            to,
            time
                + (!walking && to.street() == from.street() && to.back() != from.back()
                    ? U_TURN_SECONDS
                    : 0),
            Math::min);
      }
    }
  }

  /**
   * Whether two locations are so near on one street that rounding decides which of them is ahead.
   */
  public boolean isTooCloseToCall(Fix one, Fix other) {
    for (Foot a : feet.computeIfAbsent(one, this::feet)) {
      for (Foot b : feet.computeIfAbsent(other, this::feet)) {
        double gap = Math.abs(a.share() - b.share());
        if (a.lane().equals(b.lane()) && gap > SAME_SHARE && gap * seconds(a.lane()) < 0.002) {
          return true;
        }
      }
    }
    return false;
  }

  /** Infinite if there is no way. */
  public double seconds(Fix from, Fix to) {
    Map<Lane, Double> entered = searches.computeIfAbsent(from, this::search);
    double least = NEVER;
    for (Foot end : feet.computeIfAbsent(to, this::feet)) {
      least =
          Math.min(
              least, entered.getOrDefault(end.lane(), NEVER) + end.share() * seconds(end.lane()));
      for (Foot start : feet.computeIfAbsent(from, this::feet)) {
        if (start.lane().equals(end.lane()) && start.share() <= end.share() + SAME_SHARE) {
          least = Math.min(least, Math.max(0, end.share() - start.share()) * seconds(end.lane()));
        }
      }
    }
    return least;
  }

  /** Throws unless these ids are the k quickest of the places, and gives each place's seconds. */
  public Map<String, Double> check(
      Collection<String> members,
      Collection<Fix> places,
      Fix user,
      boolean towardsUser,
      int k,
      double maxSeconds) {
    Map<String, Double> times = new TreeMap<>();
    places.forEach(
        place ->
            times.put(place.at().id(), towardsUser ? seconds(place, user) : seconds(user, place)));
    double worst =
        members.stream().mapToDouble(id -> times.getOrDefault(id, NEVER)).max().orElse(0);
    double bar = members.size() < k ? maxSeconds : worst;
    boolean right =
        members.size() <= k
            && worst <= maxSeconds + NOISE_SECONDS
            && times.entrySet().stream()
                .filter(other -> !members.contains(other.getKey()))
                .noneMatch(
                    other ->
                        other.getValue() < bar - NOISE_SECONDS
                            || members.stream()
                                .anyMatch(
                                    id ->
                                        other.getValue().equals(times.get(id))
                                            && other.getKey().compareTo(id) < 0));
    if (!right) {
      throw new AssertionError(
          members
              + " are not the "
              + k
              + " quickest within "
              + maxSeconds
              + " s of "
              + user
              + ": "
              + times);
    }
    return times;
  }
}
