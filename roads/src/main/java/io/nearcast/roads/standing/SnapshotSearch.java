package io.nearcast.roads.standing;

import io.nearcast.engine.quota.Costs;
import io.nearcast.index.Search;
import io.nearcast.roads.network.Dijkstra;
import io.nearcast.roads.network.ModeNetwork.SnappedPoint;
import io.nearcast.roads.network.TurnGraph;
import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A road search that can pause, for a query whose ordinary search took too long. It takes a
 * snapshot of the snapped places when it first runs, and needs no lock after that.
 */
final class SnapshotSearch {
  final TopPlaces best = new TopPlaces();

  private final RoadPlaces places;
  private final List<SnappedPoint> from;
  private final TurnGraph graph;
  private final Search filter;
  private final int k;
  private final Int2ObjectOpenHashMap<List<PlaceOnArc>> matchesByArc =
      new Int2ObjectOpenHashMap<>();
  private @Nullable Iterator<PlaceOnArc[]> untested;
  private long version;
  private int matches;
  private boolean started;
  private boolean ended;

  SnapshotSearch(
      RoadPlaces places,
      List<SnappedPoint> from,
      TurnGraph graph,
      Search filter,
      int k,
      int maxMillis) {
    this.places = places;
    this.from = from;
    this.graph = graph;
    this.filter = filter;
    this.k = k;
    best.clear(k, maxMillis);
  }

  /** Runs until done (true) or the user's turn is over (false). Always pass the same Dijkstra. */
  boolean advance(Dijkstra search, Costs costs) {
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
    if (!started) {
      start(search, costs);
    }
    while (search.nextMillis() <= best.reachMillis()) {
      int arc = search.next();
      costs.work.nodesVisited++;
      offer(arc, search.costTo(arc), costs);
      if (costs.isTurnOver()) {
        return false;
      }
    }
    matchesByArc.clear();
    ended = true;
    return true;
  }

  private Iterator<PlaceOnArc[]> takeSnapshot(Costs costs) {
    places.lockLoaded(); // Takes the read lock, once any reload of the places has finished.
    try {
      version = places.head();
      costs.otherSteps += places.size();
      return places.snapshot().iterator();
    } finally {
      places.readLock().unlock();
    }
  }

  private void test(PlaceOnArc[] onArcs) {
    if (filter.accepts(onArcs[0].place)) {
      matches++;
      for (PlaceOnArc onArc : onArcs) {
        matchesByArc.computeIfAbsent(onArc.arc, absent -> new ArrayList<>(2)).add(onArc);
      }
    }
  }

  private void start(Dijkstra search, Costs costs) {
    started = true;
    best.expectOnly(Math.min(k, matches));
    search.start(graph);
    for (SnappedPoint point : from) {
      offer(point.arc(), -graph.fromEntry(point), costs);
      search.addOrigin(point.arc(), graph.toExit(point));
    }
  }

  /**
   * Offers an arc's matching places to {@link #best}. {@code entry} is the cost of reaching the
   * arc. It is negative on the user's own arc, where places behind the user are skipped.
   */
  private void offer(int arc, long entry, Costs costs) {
    for (PlaceOnArc onArc : matchesByArc.getOrDefault(arc, List.of())) {
      long cost = entry + graph.fromEntry(arc, onArc.along);
      costs.otherSteps += best.stepsPerOffer();
      if (cost >= 0) {
        best.offer(onArc.place, cost);
      }
    }
  }

  boolean hasEnded() {
    return ended;
  }

  /** Whether no place has changed since the snapshot. The caller holds the read lock. */
  boolean isCurrent() {
    return version == places.head();
  }
}
