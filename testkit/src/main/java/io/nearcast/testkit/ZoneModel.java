package io.nearcast.testkit;

import io.nearcast.testkit.FullScan.Spot;
import java.util.ArrayList;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The reference for one zone query: it measures all places at every position and every change, and
 * writes down the events.
 */
public final class ZoneModel {
  /** A place: a point, a line or a polygon, or with a radius above 0 a circle around the spot. */
  public record Area(Spot spot, double radius) {}

  /** The options of a zone query. A dwell of 0 is none. */
  public record Options(
      double within, double tolerance, long dwellMillis, boolean crossings, int k) {
    public String json() {
      return "'within':%s,'tolerance':%s,'dwell':'%s','crossings':%s,'k':%d"
          .formatted(
              within, tolerance, dwellMillis == 0 ? "none" : dwellMillis + "ms", crossings, k);
    }
  }

  public final List<String> events = new ArrayList<>();
  private final Object metric;
  private final Options options;
  private final Map<String, Long> since = new TreeMap<>();
  private final Set<String> members = new TreeSet<>();
  private final IdentityHashMap<Outline, Double> extents = new IdentityHashMap<>();
  private @Nullable Spot user;

  public ZoneModel(Object metric, Options options) {
    this.metric = metric;
    this.options = options;
  }

  public static String enter(long time, String id, long since) {
    return time + " +" + id + " since " + since;
  }

  public static String exit(long time, String id, Object reason, long since) {
    return time + " -" + id + " " + reason + " since " + since;
  }

  public static String crossing(long time, String id) {
    return time + " ~" + id;
  }

  /** The places are those that match the query's filter. */
  public void move(Spot to, long time, Collection<Area> places) {
    Spot from = user;
    List<String> crossed =
        from == null || !options.crossings()
            ? List.of()
            : nearestFirst(
                places.stream()
                    .filter(
                        place -> !members.contains(place.spot().id()) && isCrossed(place, from, to))
                    .toList(),
                from);
    user = to;
    evaluate(to, time, places, /* moved= */ true, id -> "left");
    crossed.forEach(id -> events.add(crossing(time, id)));
  }

  /** The test says which ids still exist, whether or not their places match. */
  public void placesChanged(long time, Collection<Area> places, Predicate<String> exists) {
    if (user != null) {
      evaluate(
          user, time, places, /* moved= */ false, id -> exists.test(id) ? "changed" : "deleted");
    }
  }

  public void end(long time) {
    evaluate(new Spot("", 0, 0), time, List.of(), /* moved= */ false, id -> "ended");
    user = null;
  }

  private void evaluate(
      Spot at, long time, Collection<Area> places, boolean moved, UnaryOperator<String> reason) {
    List<Area> near =
        places.stream()
            .filter(
                place ->
                    isWithin(
                        at,
                        place,
                        options.within()
                            + (members.contains(place.spot().id()) ? options.tolerance() : 0)))
            .toList();
    Set<String> kept =
        new TreeSet<>(
            near.size() > options.k()
                ? nearestFirst(near, at).subList(0, options.k())
                : near.stream().map(place -> place.spot().id()).toList());
    since.forEach(
        (id, start) -> {
          if (!kept.contains(id) && members.remove(id)) {
            events.add(exit(time, id, reason.apply(id), start));
          }
        });
    since.keySet().retainAll(kept);
    for (String id : kept) {
      long start = since.computeIfAbsent(id, absent -> time);
      if ((options.dwellMillis() == 0 || (moved && time - start >= options.dwellMillis()))
          && members.add(id)) {
        events.add(enter(time, id, start));
      }
    }
  }

  private List<String> nearestFirst(List<Area> places, Spot from) {
    return places.stream()
        .map(place -> Map.entry(distance(from, place), place.spot().id()))
        .sorted(
            Map.Entry.<Double, String>comparingByKey().thenComparing(Map.Entry.comparingByValue()))
        .map(Map.Entry::getValue)
        .toList();
  }

  private double distance(Spot from, Area place) {
    return Math.max(0, new FullScan(metric).distance(from, place.spot()) - place.radius());
  }

  /** Measuring an outline is slow, so one whose vertices are all near a distant spot is skipped. */
  private boolean isWithin(Spot from, Area place, double limit) {
    FullScan scan = new FullScan(metric);
    Spot middle = new Spot("", place.spot().x(), place.spot().y());
    Outline outline = place.spot().outline();
    double extent =
        outline == null
            ? place.radius()
            : extents.computeIfAbsent(
                outline,
                absent ->
                    outline.chains().stream()
                        .flatMap(List::stream)
                        .mapToDouble(vertex -> scan.distance(middle, vertex))
                        .max()
                        .orElse(0));
    return scan.distance(from, middle) - extent <= limit
        && (outline == null
            || outline.isWithin(scan, metric.toString().equals("geo"), from, limit));
  }

  private boolean isCrossed(Area place, Spot from, Spot to) {
    if (!isWithin(from, place, new FullScan(metric).distance(from, to))) {
      return false;
    }
    Outline outline = place.spot().outline();
    Spot line =
        new Spot(
            "", from.x(), from.y(), new Outline(List.of(List.of(from, to)), /* filled= */ false));
    boolean touched =
        outline != null
            ? outline.isCrossedBy(metric.toString().equals("geo"), from, to)
            : place.radius() > 0
                && new FullScan(metric).distance(place.spot(), line) <= place.radius();
    return touched && !isWithin(from, place, 0) && !isWithin(to, place, 0);
  }
}
