package io.nearcast.roads.standing;

import io.nearcast.engine.Travel;
import io.nearcast.engine.quota.Costs;
import io.nearcast.index.Search;
import io.nearcast.roads.network.Dijkstra;
import io.nearcast.roads.network.TripCost;
import io.nearcast.roads.network.TurnGraph;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** One engine's share of one mode: it shows moves to its forests, and refills their anchors. */
final class ModeSource {
  /** A new tree reaches this much farther than it must, so that it lasts while places move. */
  private static final double MARGIN = 1.4;

  /** A search that has gone this far without its k places first asks whether there are so many. */
  private static final int ARCS_BEFORE_COUNTING = 256;

  private static final int PLACES_PER_ARC = 8;

  final RoadPlaces places;
  private final Costs costs;
  private final Map<Travel.Towards, PathTreeCache> forests = new EnumMap<>(Travel.Towards.class);
  private final Dijkstra search;
  private final LongSupplier spareBytes;

  /** The searches that can pause. They share one set of labels, so only the first of them runs. */
  private final Deque<SnapshotSearch> paused = new ArrayDeque<>();

  private @Nullable Dijkstra pausedLabels;

  /** The first move that the forests have not been shown. */
  private volatile long next;

  ModeSource(RoadPlaces places, Costs costs, LongSupplier spareBytes) {
    this.places = places;
    this.costs = costs;
    this.spareBytes = spareBytes;
    search = new Dijkstra(places.ways);
    next = places.head();
  }

  PathTreeCache forest(Travel.Towards towards) {
    return forests.computeIfAbsent(towards, absent -> new PathTreeCache(places.ways, towards));
  }

  long bytes() {
    return forests.values().stream().mapToLong(PathTreeCache::bytes).sum();
  }

  long lag() {
    return places.lag() + places.head() - next;
  }

  void catchUp(BooleanSupplier pause) {
    if (costs.isLimited() && !places.isFilled()) {
      // The first queries of a mode pay for that, so that they cannot hold up the others.
      return;
    }
    places.catchUp(pause);
    if (next < places.head()) {
      places.readLock().lock();
      try {
        showMoves(pause);
      } finally {
        places.readLock().unlock();
      }
    }
  }

  /**
   * Takes the read lock, in a state that the places once had and whose moves have all been shown.
   */
  void lock() {
    places.lockWhole();
    showMoves(() -> false);
  }

  void unlock() {
    places.readLock().unlock();
  }

  private void showMoves(BooleanSupplier pause) {
    long number = next;
    for (; number < places.head() && !pause.getAsBoolean(); number++) {
      RoadPlaces.Move move = places.move(number);
      for (PathTreeCache forest : forests.values()) {
        if (move == null) {
          forest.spoilAll(watcher -> places.lastTime(watcher.positionTime()));
        } else {
          forest.show(move.before(), move.time(), costs);
          forest.show(move.after(), move.time(), costs);
        }
      }
      number = move == null ? places.head() - 1 : number;
    }
    next = number;
  }

  /** Finds the anchor's best places in its tree, and returns false if that was too small. */
  boolean refill(PathTreeCache forest, ArcCandidates anchor, int k, int mostMillis) {
    PathTree tree = anchor.tree;
    TopPlaces best = anchor.best;
    anchor.stale = false;
    forest.bound(anchor);
    best.clear(k, mostMillis);
    for (int i = 0; i < tree.arcs.length && TripCost.millis(tree.labels[i]) <= best.reach(); i++) {
      places.offer(tree.arcs[i], tree.labels[i], forest.flow, anchor.filter, best, costs);
    }
    return tree.beyond > best.reach();
  }

  /** Goes on where {@link #refill} ran out of tree. */
  void search(PathTreeCache forest, ArcCandidates anchor, int k) {
    TopPlaces best = anchor.best;
    search.start(forest.flow);
    search.leave(anchor.tree.root, 0);
    boolean scarce = gather(places, search, forest.flow, anchor.filter, k, best, costs);
    int needed = search.settled().size();
    while (search.nextMillis() <= MARGIN * best.reach() && search.settled().size() < 3 * needed) {
      search.next();
    }
    costs.work.nodesVisited += search.settled().size() - needed;
    forest.grow(anchor.tree, search, spareBytes.getAsLong());
    if (scarce || anchor.tree.beyond <= best.reach()) {
      forest.watchEverywhere(anchor);
    }
  }

  void enqueue(SnapshotSearch wanted) {
    paused.add(wanted);
  }

  void cancel(SnapshotSearch unwanted) {
    paused.remove(unwanted);
  }

  /** Works on the searches up to this one until the turn is over, and says whether it has ended. */
  boolean advance(SnapshotSearch wanted) {
    if (pausedLabels == null) {
      pausedLabels = new Dijkstra(places.ways);
    }
    while (!wanted.hasEnded() && paused.element().advance(pausedLabels, costs)) {
      paused.remove();
    }
    return wanted.hasEnded();
  }

  /**
   * Runs a search until the list is final. Returns true if fewer than k places pass the filter at
   * all.
   */
  static boolean gather(
      RoadPlaces places,
      Dijkstra search,
      TurnGraph flow,
      Search filter,
      int k,
      TopPlaces best,
      Costs costs) {
    int matches = k;
    while (search.nextMillis() <= best.reach()) {
      int arc = search.next();
      costs.work.nodesVisited++;
      costs.checkSearch();
      places.offer(arc, search.label(arc), flow, filter, best, costs);
      if (best.size() < k
          && search.settled().size() == ARCS_BEFORE_COUNTING + places.size() / PLACES_PER_ARC) {
        matches = places.count(filter, k);
        best.expectOnly(matches);
      }
    }
    return matches < k;
  }
}
