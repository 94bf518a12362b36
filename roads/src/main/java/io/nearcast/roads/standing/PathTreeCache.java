package io.nearcast.roads.standing;

import io.nearcast.engine.Travel;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import io.nearcast.roads.network.Dijkstra;
import io.nearcast.roads.network.ModeNetwork;
import io.nearcast.roads.network.TripCost;
import io.nearcast.roads.network.TurnGraph;
import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.ints.IntArrays;
import it.unimi.dsi.fastutil.longs.LongArrays;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** One engine's {@link PathTree}s for one mode and direction, indexed by the arcs they contain. */
final class PathTreeCache {
  /** An arc takes memory in its tree and in the index, whose lists are at least half full. */
  private static final int BYTES_PER_ARC = 28;

  /** A larger tree costs more to index and to keep than it saves. */
  private static final int MOST_ARCS = 8192;

  /** The travel time indexed for a tree's root, so that any change on that arc is within reach. */
  private static final int ON_THE_ROOT = Integer.MIN_VALUE;

  final TurnGraph flow;
  private final Int2ObjectOpenHashMap<PathTree> trees = new Int2ObjectOpenHashMap<>();
  private final @Nullable Holders[] holders;

  /** Candidates that reach beyond their trees, by filter. Any matching change invalidates them. */
  private final IdentityHashMap<Search, Set<ArcCandidates>> unbounded = new IdentityHashMap<>();

  private long bytes;

  /** The trees that contain one arc, and their times to it. Unused trees are dropped lazily. */
  private static final class Holders {
    PathTree[] trees = new PathTree[4];
    int[] millis = new int[4];
    int size;

    void add(PathTree tree, int reached) {
      if (size == trees.length) {
        dropDead();
        if (2 * size > trees.length) {
          trees = Arrays.copyOf(trees, 2 * size);
          millis = Arrays.copyOf(millis, 2 * size);
        }
      }
      trees[size] = tree;
      millis[size++] = reached;
    }

    private void dropDead() {
      int kept = 0;
      for (int i = 0; i < size; i++) {
        trees[kept] = trees[i];
        millis[kept] = millis[i];
        kept += trees[i].anchors.isEmpty() ? 0 : 1;
      }
      Arrays.fill(trees, kept, size, null);
      size = kept;
    }
  }

  PathTreeCache(ModeNetwork roads, Travel.Towards towards) {
    flow = roads.flow(towards);
    holders = new Holders[roads.arcs()];
  }

  long bytes() {
    return bytes;
  }

  ArcCandidates attach(TrackedQuery tracked, int arc) {
    PathTree known = trees.get(arc);
    ArcCandidates candidates =
        new ArcCandidates(tracked, known == null ? new PathTree(arc) : known);
    candidates.seat = candidates.tree.anchors.size();
    candidates.tree.anchors.add(candidates);
    if (known == null) {
      trees.put(arc, candidates.tree);
      list(arc, candidates.tree, ON_THE_ROOT);
    }
    return candidates;
  }

  /** Unregisters the candidates, and drops their tree if no others depend on it. */
  void detach(ArcCandidates candidates) {
    bound(candidates);
    PathTree tree = candidates.tree;
    ArcCandidates last = tree.anchors.get(tree.anchors.size() - 1);
    last.seat = candidates.seat;
    tree.anchors.set(candidates.seat, last);
    tree.anchors.remove(tree.anchors.size() - 1);
    if (tree.anchors.isEmpty()) {
      trees.remove(tree.root);
      bytes -= (long) BYTES_PER_ARC * tree.arcs.length;
      tree.arcs = IntArrays.EMPTY_ARRAY;
      tree.labels = LongArrays.EMPTY_ARRAY;
    }
  }

  /** Extends the tree to all arcs that a search from its root has settled, if memory allows. */
  void grow(PathTree tree, Dijkstra search, long spareBytes) {
    int had = tree.arcs.length;
    long more = (long) BYTES_PER_ARC * (search.settled().size() - had);
    if (more >= 0 && more <= spareBytes && search.settled().size() <= MOST_ARCS) {
      bytes += more;
      tree.take(search);
      for (int i = had; i < tree.arcs.length; i++) {
        list(tree.arcs[i], tree, TripCost.millis(tree.labels[i]));
      }
    }
  }

  private void list(int arc, PathTree tree, int millis) {
    Holders list = holders[arc];
    if (list == null) {
      list = holders[arc] = new Holders();
    }
    list.add(tree, millis);
  }

  void watchEverywhere(ArcCandidates candidates) {
    unbounded.computeIfAbsent(candidates.filter, absent -> new LinkedHashSet<>()).add(candidates);
  }

  /** Undoes {@link #watchEverywhere}: only changes within the tree invalidate the candidates. */
  void bound(ArcCandidates candidates) {
    if (!unbounded.isEmpty()) {
      unbounded.computeIfPresent(
          candidates.filter,
          (filter, dependents) ->
              dependents.remove(candidates) && dependents.isEmpty() ? null : dependents);
    }
  }

  /** Invalidates the candidates that may change because a place came to, or left, these points. */
  void show(PlaceOnArc[] onArcs, long time, Costs costs) {
    for (PlaceOnArc onArc : onArcs) {
      Holders list = holders[onArc.arc];
      int fromEntry = TripCost.millis(flow.fromEntry(onArc.arc, onArc.along));
      for (int i = 0; list != null && i < list.size; i++) {
        List<ArcCandidates> dependents = list.trees[i].anchors;
        for (int j = 0; j < dependents.size(); j++) {
          ArcCandidates candidates = dependents.get(j);
          costs.changesShown++;
          if (list.millis[i] + fromEntry <= candidates.best.reach()
              && mayAlter(candidates, onArc.place, costs)) {
            candidates.spoil(time);
          }
        }
      }
    }
    if (onArcs.length > 0 && !unbounded.isEmpty()) {
      unbounded
          .values()
          .removeIf(
              group -> {
                boolean passes = mayAlter(group.iterator().next(), onArcs[0].place, costs);
                if (passes) {
                  group.forEach(candidates -> candidates.spoil(time));
                }
                return passes;
              });
    }
  }

  /** Whether the place passes the filter. Also true if the user has no quota left for the test. */
  private static boolean mayAlter(ArcCandidates candidates, Place place, Costs costs) {
    if (!candidates.watcher.chargeChange(2)) {
      return true;
    }
    long before = costs.otherSteps;
    boolean passes = candidates.filter.accepts(place);
    candidates.watcher.chargeChange(costs.otherSteps - before);
    return passes;
  }

  /** Invalidates all candidates, for when place changes were missed. */
  void spoilAll(ToLongFunction<TrackedQuery> time) {
    for (PathTree tree : trees.values()) {
      tree.anchors.forEach(candidates -> candidates.spoil(time.applyAsLong(candidates.watcher)));
    }
  }
}
