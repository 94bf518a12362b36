package io.nearcast.roads.standing;

import io.nearcast.engine.Travel;
import io.nearcast.engine.quota.SearchTooLong;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.RegionSummary;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Point;
import io.nearcast.roads.network.ModeNetwork;
import io.nearcast.roads.network.TripCost;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One travel query. Its safe region is an {@link ArcCandidates} for each arc on which its user
 * stands. An answer merges their lists with the places ahead on those very arcs.
 */
final class RoadTracker implements QueryTracker {
  private final RoadSource source;
  private final ModeSource mode;
  private final PathTreeCache forest;
  private final TrackedQuery watcher;
  private final int mostMillis;

  /** The last answer, and the next while it is worked out. */
  private TopPlaces members = new TopPlaces();

  private TopPlaces next = new TopPlaces();

  /** A search that has paused, and the time of the position or change for which it began. */
  private @Nullable SnapshotSearch paused;

  private long pausedTime;

  /** Where the user stands, and at the same index the anchor there. */
  private List<ModeNetwork.SnappedPoint> stops = List.of();

  private ArcCandidates[] anchors = {};

  private double x = Double.NaN;
  private double y;
  private double heading;
  private int searches;

  RoadTracker(RoadSource source, ModeSource mode, TrackedQuery watcher, Travel travel) {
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
      watcher.markDirty(time);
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
    watcher.markDirty(time);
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
        watcher.markDirty(time);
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
      answer.addTrip(
          members.place(i), TripCost.metres(members.cost(i)), TripCost.seconds(members.cost(i)));
    }
    return answer.asOf(time, Function.identity());
  }

  /** Keeps the anchors of the arcs that the user is still on. */
  private void follow() {
    x = watcher.x();
    y = watcher.y();
    heading = watcher.heading();
    stops = mode.places.ways.snap(x, y, heading);
    List<ArcCandidates> old = new ArrayList<>(Arrays.asList(anchors));
    anchors = new ArcCandidates[stops.size()];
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
      ArcCandidates anchor = anchors[i];
      if (anchor.stale && !mode.refill(forest, anchor, k, mostMillis)) {
        mode.search(forest, anchor, k);
        searched = true;
      }
      ModeNetwork.SnappedPoint stop = stops.get(i);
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
    TopPlaces last = members;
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
    return watcher.isDirty();
  }

  @Override
  public void unsettle() {}

  @Override
  public void resume(long now) {
    watcher.markDirty(now);
  }

  @Override
  public @Nullable RegionSummary area() {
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
        : new RegionSummary(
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
    anchors = new ArcCandidates[0];
    x = Double.NaN;
  }
}
