package io.nearcast.roads.standing;

import io.nearcast.engine.Travel;
import io.nearcast.engine.quota.Costs;
import io.nearcast.roads.network.Dijkstra;
import io.nearcast.roads.network.TripCost;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One engine's state for one mode. It reads the moves (place changes, snapped to arcs), and
 * invalidates and recomputes {@link ArcCandidates}: a query's k nearest places from one arc.
 */
final class ModeSource {
  /** A new shortest-path tree reaches this many times as far as needed, as places will move. */
  private static final double RADIUS_FACTOR = 1.4;

  final RoadPlaces places;
  private final Costs costs;
  private final Map<Travel.Towards, PathTreeCache> treeCaches = new EnumMap<>(Travel.Towards.class);
  private final Dijkstra search;
  private final LongSupplier spareBytes;

  /** The searches that can pause. They share one {@link Dijkstra}, so only the first one runs. */
  private final Deque<SnapshotSearch> paused = new ArrayDeque<>();

  private @Nullable Dijkstra pausedDijkstra;

  /** The number of the first move that has not been applied to the tree caches. */
  private volatile long nextMove;

  ModeSource(RoadPlaces places, Costs costs, LongSupplier spareBytes) {
    this.places = places;
    this.costs = costs;
    this.spareBytes = spareBytes;
    search = new Dijkstra(places.roads);
    nextMove = places.head();
  }

  PathTreeCache treeCache(Travel.Towards towards) {
    return treeCaches.computeIfAbsent(towards, absent -> new PathTreeCache(places.roads, towards));
  }

  long bytes() {
    return treeCaches.values().stream().mapToLong(PathTreeCache::bytes).sum();
  }

  long lag() {
    return places.lag() + places.head() - nextMove;
  }

  void catchUp(BooleanSupplier pause) {
    if (costs.isLimited() && !places.wasLoadedOnce()) {
      // Under a quota, the mode's first queries snap all places in their own turns instead.
      return;
    }
    places.catchUp(pause);
    if (nextMove < places.head()) {
      places.readLock().lock();
      try {
        applyMoves(pause);
      } finally {
        places.readLock().unlock();
      }
    }
  }

  /** Takes the read lock on a consistent state of the places, and applies all pending moves. */
  void lock() {
    places.lockLoaded();
    applyMoves(() -> false);
  }

  void unlock() {
    places.readLock().unlock();
  }

  private void applyMoves(BooleanSupplier pause) {
    long number = nextMove;
    for (; number < places.head() && !pause.getAsBoolean(); number++) {
      RoadPlaces.Move move = places.move(number);
      for (PathTreeCache trees : treeCaches.values()) {
        if (move == null) { // The move is no longer kept, so anything may have changed.
          trees.invalidateAll(tracked -> places.lastTime(tracked.positionTime()));
        } else {
          trees.placeChanged(move.before(), move.time(), costs);
          trees.placeChanged(move.after(), move.time(), costs);
        }
      }
      number = move == null ? places.head() - 1 : number;
    }
    nextMove = number;
  }

  /** Recomputes the candidates from their cached tree. Returns false if the tree is too small. */
  boolean refill(PathTreeCache trees, ArcCandidates candidates, int k, int maxMillis) {
    PathTree tree = candidates.tree;
    TopPlaces best = candidates.best;
    candidates.stale = false;
    trees.watchTreeOnly(candidates);
    best.clear(k, maxMillis);
    for (int i = 0;
        i < tree.arcs.length && TripCost.millis(tree.costs[i]) <= best.reachMillis();
        i++) {
      places.offer(tree.arcs[i], tree.costs[i], trees.graph, candidates.filter, best, costs);
    }
    return tree.radiusMillis > best.reachMillis();
  }

  /** Completes the candidates by a search, and grows their tree, after {@link #refill} failed. */
  void search(PathTreeCache trees, ArcCandidates candidates, int k) {
    TopPlaces best = candidates.best;
    search.start(trees.graph);
    search.addOrigin(candidates.tree.root, 0);
    boolean fewerThanK =
        places.searchNearest(search, trees.graph, candidates.filter, k, best, costs);
    int needed = search.settled().size();
    while (search.nextMillis() <= RADIUS_FACTOR * best.reachMillis()
        && search.settled().size() < 3 * needed) {
      search.next();
    }
    costs.work.nodesVisited += search.settled().size() - needed;
    trees.grow(candidates.tree, search, spareBytes.getAsLong());
    if (fewerThanK || candidates.tree.radiusMillis <= best.reachMillis()) {
      trees.watchEverywhere(candidates); // A change outside the tree could alter them too.
    }
  }

  void enqueue(SnapshotSearch wanted) {
    paused.add(wanted);
  }

  void cancel(SnapshotSearch unwanted) {
    paused.remove(unwanted);
  }

  /** Runs the queued searches until this one ends (true) or the user's turn is over (false). */
  boolean advance(SnapshotSearch wanted) {
    if (pausedDijkstra == null) {
      pausedDijkstra = new Dijkstra(places.roads);
    }
    while (!wanted.hasEnded() && paused.element().advance(pausedDijkstra, costs)) {
      paused.remove();
    }
    return wanted.hasEnded();
  }
}
