package io.nearcast.roads.standing;

import io.nearcast.engine.Travel;
import io.nearcast.engine.quota.SearchTooLong;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.SafeArea;
import io.nearcast.engine.source.Tracker;
import io.nearcast.engine.source.Watcher;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Point;
import io.nearcast.roads.network.Cost;
import io.nearcast.roads.network.Ways;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One travel query. Its safe region is an {@link Anchor} for each arc on which its user stands. An
 * answer merges their lists with the places ahead on those very arcs.
 */
final class RoadTracker implements Tracker {
  private final RoadSource source;
  private final ModeSource mode;
  private final Forest forest;
  private final Watcher watcher;
  private final int mostMillis;

  /** The last answer, and the next while it is worked out. */
  private Shortlist members = new Shortlist();

  private Shortlist next = new Shortlist();

  /** A search that has paused, and the time of the position or change for which it began. */
  private @Nullable SnapshotSearch paused;

  private long pausedTime;

  /** Where the user stands, and at the same index the anchor there. */
  private List<Ways.Stop> stops = List.of();

  private Anchor[] anchors = {};

  private double x = Double.NaN;
  private double y;
  private double heading;
  private int searches;

  RoadTracker(RoadSource source, ModeSource mode, Watcher watcher, Travel travel) {
    this.source = source;
    this.mode = mode;
    this.watcher = watcher;
    forest = mode.forest(travel.towards());
    mostMillis = travel.maxMillis();
  }

  @Override
  public void catchUp(BooleanSupplier pause) {
    mode.catchUp(pause);
  }

  @Override
  public @Nullable Answer update(long time, boolean wanted) {
    if (source.costs().isLimited() && !mode.places.fill(source.costs())) {
      watcher.concern(time);
      return null;
    }
    if (paused == null) {
      if (hasMoved()) {
        follow();
      }
      if (rankInTime()) {
        return answer(time);
      }
      paused =
          new SnapshotSearch(
              mode.places, stops, forest.flow, watcher.filter(), watcher.query().k(), mostMillis);
      pausedTime = time;
      mode.enqueue(paused);
    }
    if (mode.advance(paused)) {
      return finish(paused, time);
    }
    watcher.concern(time);
    return null;
  }

  private boolean hasMoved() {
    return x != watcher.x() || y != watcher.y() || Double.compare(heading, watcher.heading()) != 0;
  }

  /** Returns false if that took too long. */
  private boolean rankInTime() {
    mode.lock();
    source.costs().beginSearch();
    try {
      rank();
      return true;
    } catch (SearchTooLong e) {
      Stream.of(anchors).forEach(anchor -> anchor.stale = true);
      return false;
    } finally {
      source.costs().endSearch();
      mode.unlock();
    }
  }

  /**
   * Answers for the position at which the search began, and asks for another turn if that is out of
   * date.
   */
  private Answer finish(SnapshotSearch ended, long time) {
    paused = null;
    members = ended.best;
    searches++;
    source.costs().searches++;
    mode.lock();
    try {
      if (hasMoved() || !ended.isCurrent()) {
        watcher.concern(time);
        return answer(pausedTime);
      }
      Stream.of(anchors).forEach(forest::watchEverywhere);
      return answer(time);
    } finally {
      mode.unlock();
    }
  }

  private Answer answer(long time) {
    Answer answer = source.answer;
    answer.clear(x, y);
    for (int i = 0; i < members.size(); i++) {
      answer.addTrip(members.place(i), Cost.metres(members.cost(i)), Cost.seconds(members.cost(i)));
    }
    return answer.asOf(time, Function.identity());
  }

  /** Keeps the anchors of the arcs that the user is still on. */
  private void follow() {
    x = watcher.x();
    y = watcher.y();
    heading = watcher.heading();
    stops = mode.places.ways.snap(x, y, heading);
    List<Anchor> old = new ArrayList<>(Arrays.asList(anchors));
    anchors = new Anchor[stops.size()];
    for (int i = 0; i < anchors.length; i++) {
      int arc = stops.get(i).arc();
      int at = 0;
      while (at < old.size() && old.get(at).tree.root != arc) {
        at++;
      }
      anchors[i] = at < old.size() ? old.remove(at) : forest.attach(watcher, arc);
    }
    old.forEach(forest::detach);
  }

  private void rank() {
    int k = watcher.query().k();
    boolean searched = false;
    next.clear(k, mostMillis);
    for (int i = 0; i < anchors.length; i++) {
      Anchor anchor = anchors[i];
      if (anchor.stale && !mode.refill(forest, anchor, k, mostMillis)) {
        mode.search(forest, anchor, k);
        searched = true;
      }
      Ways.Stop stop = stops.get(i);
      mode.places.offer(
          stop.arc(),
          -forest.flow.fromEntry(stop.arc(), stop.along()),
          forest.flow,
          anchor.filter,
          next,
          source.costs());
      long toExit = forest.flow.toExit(stop.arc(), stop.along());
      for (int rank = 0; rank < anchor.best.size(); rank++) {
        source.costs().otherSteps += next.stepsPerOffer();
        next.offer(anchor.best.place(rank), toExit + anchor.best.cost(rank));
      }
    }
    Shortlist last = members;
    members = next;
    next = last;
    if (searched) {
      searches++;
      source.costs().searches++;
    } else {
      source.costs().regionHits++;
    }
  }

  @Override
  public @Nullable Neighbour trip(int rank) {
    return rank < members.size() ? members.neighbour(rank) : null;
  }

  /** Among places that move, positions may merge while the engine is behind. */
  @Override
  public boolean isBusy() {
    return watcher.isConcerned();
  }

  @Override
  public void unsettle() {}

  @Override
  public void resume(long now) {
    watcher.concern(now);
  }

  @Override
  public @Nullable SafeArea area() {
    int[] streets =
        Stream.of(anchors)
            .flatMapToInt(anchor -> Arrays.stream(anchor.tree.arcs))
            .map(arc -> arc >> 1)
            .distinct()
            .toArray();
    int millis =
        Stream.of(anchors)
            .mapToInt(anchor -> Math.min(anchor.tree.beyond, mostMillis))
            .max()
            .orElse(0);
    long candidates =
        Stream.of(anchors)
            .map(anchor -> anchor.best)
            .flatMap(best -> IntStream.range(0, best.size()).mapToObj(best::place))
            .distinct()
            .count();
    return streets.length == 0
        ? null
        : new SafeArea(
            null, false, new Point(x, y), 0, millis / 1000.0, (int) candidates, streets.length);
  }

  @Override
  public int searches() {
    return searches;
  }

  @Override
  public void release() {
    if (paused != null) {
      mode.cancel(paused);
      paused = null;
    }
    Stream.of(anchors).forEach(forest::detach);
    anchors = new Anchor[0];
    x = Double.NaN;
  }
}
