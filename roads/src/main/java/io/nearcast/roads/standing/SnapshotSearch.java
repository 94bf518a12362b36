package io.nearcast.roads.standing;

import io.nearcast.engine.quota.Costs;
import io.nearcast.index.Search;
import io.nearcast.roads.network.Dijkstra;
import io.nearcast.roads.network.ModeNetwork;
import io.nearcast.roads.network.TurnGraph;
import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A search along the roads that can pause, for a trip whose ordinary search took too long. It
 * copies where the places stand when it first runs, and needs no lock after that.
 */
final class SnapshotSearch {
  final TopPlaces best = new TopPlaces();

  private final RoadPlaces places;
  private final List<ModeNetwork.SnappedPoint> from;
  private final TurnGraph flow;
  private final Search filter;
  private final int k;
  private final Int2ObjectOpenHashMap<List<PlaceOnArc>> matchesByArc =
      new Int2ObjectOpenHashMap<>();
  private @Nullable Iterator<PlaceOnArc[]> untested;
  private long version;
  private int matches;
  private boolean setOut;
  private boolean ended;

  SnapshotSearch(
      RoadPlaces places,
      List<ModeNetwork.SnappedPoint> from,
      TurnGraph flow,
      Search filter,
      int k,
      int mostMillis) {
    this.places = places;
    this.from = from;
    this.flow = flow;
    this.filter = filter;
    this.k = k;
    best.clear(k, mostMillis);
  }

  /**
   * Works until the turn is over, and says whether it has ended. Each call must get the same
   * labels.
   */
  boolean advance(Dijkstra labels, Costs costs) {
    if (untested == null) {
      untested = takeSnapshot(costs);
    }
    while (untested.hasNext()) {
      test(untested.next());
      costs.otherSteps += 10;
      if (costs.isTurnOver()) {
        return false;
      }
    }
    if (!setOut) {
      setOut(labels, costs);
    }
    while (labels.nextMillis() <= best.reach()) {
      int arc = labels.next();
      costs.work.nodesVisited++;
      offer(arc, labels.label(arc), costs);
      if (costs.isTurnOver()) {
        return false;
      }
    }
    matchesByArc.clear();
    ended = true;
    return true;
  }

  private Iterator<PlaceOnArc[]> takeSnapshot(Costs costs) {
    places.lockWhole();
    try {
      version = places.head();
      costs.otherSteps += places.size();
      return places.snapshot().iterator();
    } finally {
      places.readLock().unlock();
    }
  }

  private void test(PlaceOnArc[] stands) {
    if (filter.accepts(stands[0].place)) {
      matches++;
      for (PlaceOnArc stand : stands) {
        matchesByArc.computeIfAbsent(stand.arc, absent -> new ArrayList<>(2)).add(stand);
      }
    }
  }

  private void setOut(Dijkstra labels, Costs costs) {
    setOut = true;
    best.expectOnly(Math.min(k, matches));
    labels.start(flow);
    for (ModeNetwork.SnappedPoint stop : from) {
      offer(stop.arc(), -flow.fromEntry(stop.arc(), stop.along()), costs);
      labels.leave(stop.arc(), flow.toExit(stop.arc(), stop.along()));
    }
  }

  /** Offers the matches that lie ahead on an arc, whose entry has this cost. */
  private void offer(int arc, long entry, Costs costs) {
    for (PlaceOnArc stand : matchesByArc.getOrDefault(arc, List.of())) {
      long cost = entry + flow.fromEntry(arc, stand.along);
      costs.otherSteps += best.stepsPerOffer();
      if (cost >= 0) {
        best.offer(stand.place, cost);
      }
    }
  }

  boolean hasEnded() {
    return ended;
  }

  /** Whether no place has changed since its snapshot. The caller holds the read lock. */
  boolean isCurrent() {
    return version == places.head();
  }
}
