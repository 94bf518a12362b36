package io.nearcast.roads.network;

import io.nearcast.engine.Position;
import io.nearcast.engine.Travel;
import io.nearcast.engine.source.Headings;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import it.unimi.dsi.fastutil.ints.IntList;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** One user's trips and surroundings as lines, for a map. */
public final class TripLines {
  private final ModeNetwork ways;
  private final TurnGraph flow;
  private final boolean towardsUser;
  private final int mostMillis;
  private final List<ModeNetwork.SnappedPoint> user;
  private final Dijkstra search;
  private final BitSet settled = new BitSet();

  /** The quickest way, from its start to its end. */
  public record Route(double seconds, List<Point> line) {}

  public TripLines(Network network, Position at, Travel travel) {
    ways = network.ways(travel.mode());
    flow = ways.flow(travel.towards());
    towardsUser = travel.towards() == Travel.Towards.USER;
    mostMillis = travel.maxMillis();
    user = ways.snap(at.x(), at.y(), at.heading());
    search = new Dijkstra(ways);
    search.start(flow);
    user.forEach(stop -> search.leave(stop.arc(), flow.toExit(stop.arc(), stop.along())));
  }

  public Optional<Route> routeTo(Place place) {
    long least = TripCost.of(mostMillis + 1L, 0);
    Optional<Route> best = Optional.empty();
    List<ModeNetwork.SnappedPoint> ends = ways.snap(place.x(), place.y(), Headings.ofPlace(place));
    for (int millis = 0;
        !ends.isEmpty() && millis <= TripCost.millis(least);
        millis = search.nextMillis()) {
      if (search.nextMillis() <= millis) {
        settled.set(search.next());
      }
      for (ModeNetwork.SnappedPoint end : ends) {
        long fromEntry = flow.fromEntry(end.arc(), end.along());
        for (ModeNetwork.SnappedPoint start : user) {
          long ahead =
              start.arc() == end.arc()
                  ? fromEntry - flow.fromEntry(start.arc(), start.along())
                  : -1;
          if (ahead >= 0 && ahead < least) {
            least = ahead;
            best = Optional.of(route(least, IntList.of(end.arc()), start, end));
          }
        }
        if (settled.get(end.arc()) && search.label(end.arc()) + fromEntry < least) {
          least = search.label(end.arc()) + fromEntry;
          IntList path = search.pathTo(end.arc());
          best =
              Optional.of(
                  route(
                      least,
                      path,
                      user.stream()
                          .filter(start -> start.arc() == path.getInt(0))
                          .findFirst()
                          .orElseThrow(),
                      end));
        }
      }
    }
    return best;
  }

  private Route route(
      long cost,
      IntList fromUser,
      ModeNetwork.SnappedPoint atUser,
      ModeNetwork.SnappedPoint atPlace) {
    List<Point> line = new ArrayList<>();
    int last = fromUser.size() - 1;
    for (int i = 0; i <= last; i++) {
      line.addAll(
          ways.streets.line(
              fromUser.getInt(towardsUser ? last - i : i),
              i > 0 ? 0 : (towardsUser ? atPlace : atUser).share(),
              i < last ? 1 : (towardsUser ? atUser : atPlace).share()));
    }
    return new Route(TripCost.seconds(cost), line);
  }

  /**
   * The streets within so many seconds of the ends of the user's own, nearest first. It ends the
   * sketch.
   */
  public List<List<Point>> streetsWithin(double seconds, int most) {
    Set<Integer> streets = new LinkedHashSet<>();
    search.start(flow);
    for (ModeNetwork.SnappedPoint stop : user) {
      streets.add(stop.arc() >> 1);
      search.leave(stop.arc(), 0);
    }
    while (streets.size() < most && search.nextMillis() < Math.min(1000 * seconds, mostMillis)) {
      streets.add(search.next() >> 1);
    }
    return streets.stream().map(street -> ways.streets.line(2 * street, 0, 1)).toList();
  }
}
