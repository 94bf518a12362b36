package io.nearcast.testkit;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The reference for every answer: measures all places, by formulas of its own. */
public final class FullScan {
  /** Geo distances closer than this many metres may come in either order. */
  public static final double GEO_NOISE = 1e-6;

  /** A place, or with an empty id a location. Under geo, x is longitude. */
  public record Spot(String id, double x, double y, @Nullable Outline outline) {
    public Spot(String id, double x, double y) {
      this(id, x, y, null);
    }
  }

  private final String metric;
  private final IdentityHashMap<Outline, Map<Spot, Double>> shapeDistances =
      new IdentityHashMap<>();

  public FullScan(Object metric) {
    this.metric = metric.toString();
  }

  /** On a plane, only a shape's distance is not exact. */
  public double noise() {
    return metric.equals("geo") ? GEO_NOISE : shapeDistances.isEmpty() ? 0 : 1e-12;
  }

  /** In degrees clockwise from north. */
  public static double bearing(boolean geo, Spot from, Spot to) {
    double lons = Math.toRadians(to.x() - from.x());
    double lat1 = Math.toRadians(from.y());
    double lat2 = Math.toRadians(to.y());
    double east = geo ? Math.cos(lat2) * Math.sin(lons) : to.x() - from.x();
    double north =
        geo
            ? Math.cos(lat1) * Math.sin(lat2) - Math.sin(lat1) * Math.cos(lat2) * Math.cos(lons)
            : to.y() - from.y();
    return (Math.toDegrees(Math.atan2(east, north)) + 360) % 360;
  }

  /** From a location to a place. */
  public double distance(Spot a, Spot b) {
    Outline outline = b.outline();
    if (outline != null) {
      return shapeDistances
          .computeIfAbsent(outline, absent -> new HashMap<>())
          .computeIfAbsent(a, absent -> outline.distance(this, metric.equals("geo"), a));
    }
    double dx = Math.abs(a.x() - b.x());
    double dy = Math.abs(a.y() - b.y());
    return switch (metric) {
      case "euclidean" -> Math.sqrt(dx * dx + dy * dy);
      case "manhattan" -> dx + dy;
      case "chessboard" -> Math.max(dx, dy);
      case "geo" -> vincenty(Math.toRadians(a.y()), Math.toRadians(b.y()), Math.toRadians(dx));
      default -> throw new IllegalArgumentException(metric);
    };
  }

  private static double vincenty(double lat1, double lat2, double lons) {
    double east = Math.cos(lat2) * Math.sin(lons);
    double north =
        Math.cos(lat1) * Math.sin(lat2) - Math.sin(lat1) * Math.cos(lat2) * Math.cos(lons);
    double up = Math.sin(lat1) * Math.sin(lat2) + Math.cos(lat1) * Math.cos(lat2) * Math.cos(lons);
    return 6_371_008.8 * Math.atan2(Math.sqrt(east * east + north * north), up);
  }

  /** The ids of the k nearest, by distance and then id. */
  public List<String> nearest(Collection<Spot> places, Spot from, int k) {
    return places.stream()
        .map(place -> Map.entry(distance(from, place), place.id()))
        .sorted(
            Map.Entry.<Double, String>comparingByKey().thenComparing(Map.Entry.comparingByValue()))
        .limit(k)
        .map(Map.Entry::getValue)
        .toList();
  }

  /** Throws unless the ids are the k nearest of the places, as a set. */
  public void checkSet(Collection<String> ids, Collection<Spot> places, Spot from, int k) {
    Set<String> held = new HashSet<>(ids);
    List<Spot> members = places.stream().filter(place -> held.contains(place.id())).toList();
    if (members.size() != ids.size() || ids.size() != Math.min(k, places.size())) {
      throw new AssertionError(
          "from " + from + " holds " + ids + ", not " + nearest(places, from, k));
    }
    double reach = members.stream().mapToDouble(member -> distance(from, member)).max().orElse(0);
    for (Spot outsider : places) {
      if (!held.contains(outsider.id()) && distance(from, outsider) <= reach) {
        members.forEach(member -> checkPair(member, outsider, from));
      }
    }
  }

  /** Throws unless the ids are the k nearest of the places, in order. */
  public void checkList(List<String> ids, Collection<Spot> places, Spot from, int k) {
    checkSet(ids, places, from, k);
    checkOrder(ids, places, from);
  }

  /** Throws unless the ids are nearest first. */
  public void checkOrder(List<String> ids, Collection<Spot> places, Spot from) {
    Map<String, Spot> byId = places.stream().collect(Collectors.toMap(Spot::id, place -> place));
    for (int i = 1; i < ids.size(); i++) {
      checkPair(
          requireNonNull(byId.get(ids.get(i - 1))), requireNonNull(byId.get(ids.get(i))), from);
    }
  }

  private void checkPair(Spot first, Spot second, Spot from) {
    double lead = distance(from, second) - distance(from, first);
    boolean tie =
        noise() == 0
            ? lead == 0
            : first.x() == second.x()
                && first.y() == second.y()
                && Objects.equals(first.outline(), second.outline());
    if (lead < -noise() || (tie && first.id().compareTo(second.id()) > 0)) {
      throw new AssertionError(
          "from " + from + ", " + first + " came before " + second + " by " + lead);
    }
  }
}
