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

/**
 * One engine's {@link PathTree}s for one mode and direction, indexed by the arcs they contain. A
 * tree lists the arcs nearest to its root arc. Its dependents are the {@link ArcCandidates} (one
 * query's k nearest places) computed from it, which a nearby place change invalidates.
 */
final class PathTreeCache {
  /** An arc takes memory in its tree and in the index, whose lists are at least half full. */
  private static final int BYTES_PER_ARC = 28;

  /** A larger tree costs more to index and to keep than it saves. */
  private static final int MAX_ARCS = 8192;

  /** The travel time indexed for a tree's root, so that any change on that arc is within reach. */
  private static final int ON_THE_ROOT = Integer.MIN_VALUE;

  final TurnGraph graph;
  private final Int2ObjectOpenHashMap<PathTree> trees = new Int2ObjectOpenHashMap<>();
  private final @Nullable TreeList[] treesByArc;

  /** Candidates that reach beyond their trees, by filter. Any matching change invalidates them. */
  private final IdentityHashMap<Search, Set<ArcCandidates>> unbounded = new IdentityHashMap<>();

  private long bytes;

  /** The trees that contain one arc, and their times to it. Unused trees are dropped lazily. */
  private static final class TreeList {
    PathTree[] trees = new PathTree[4];
    int[] millis = new int[4];
    int size;

    void add(PathTree tree, int travelMillis) {
      if (size == trees.length) {
        dropUnused();
        if (2 * size > trees.length) {
          trees = Arrays.copyOf(trees, 2 * size);
          millis = Arrays.copyOf(millis, 2 * size);
        }
      }
      trees[size] = tree;
      millis[size++] = travelMillis;
    }

    private void dropUnused() {
      int kept = 0;
      for (int i = 0; i < size; i++) {
        trees[kept] = trees[i];
        millis[kept] = millis[i];
        kept += trees[i].dependents.isEmpty() ? 0 : 1;
      }
      Arrays.fill(trees, kept, size, null);
      size = kept;
    }
  }

  PathTreeCache(ModeNetwork roads, Travel.Towards towards) {
    graph = roads.turnGraph(towards);
    treesByArc = new TreeList[roads.arcs()];
  }

  long bytes() {
    return bytes;
  }

  ArcCandidates attach(TrackedQuery tracked, int arc) {
    PathTree known = trees.get(arc);
    ArcCandidates candidates =
        new ArcCandidates(tracked, known == null ? new PathTree(arc) : known);
    candidates.indexInTree = candidates.tree.dependents.size();
    candidates.tree.dependents.add(candidates);
    if (known == null) {
      trees.put(arc, candidates.tree);
      index(arc, candidates.tree, ON_THE_ROOT);
    }
    return candidates;
  }

  /** Unregisters the candidates, and drops their tree if no others depend on it. */
  void detach(ArcCandidates candidates) {
    watchTreeOnly(candidates);
    PathTree tree = candidates.tree;
    ArcCandidates last = tree.dependents.get(tree.dependents.size() - 1);
    last.indexInTree = candidates.indexInTree;
    tree.dependents.set(candidates.indexInTree, last);
    tree.dependents.remove(tree.dependents.size() - 1);
    if (tree.dependents.isEmpty()) {
      trees.remove(tree.root);
      bytes -= (long) BYTES_PER_ARC * tree.arcs.length;
      tree.arcs = IntArrays.EMPTY_ARRAY;
      tree.costs = LongArrays.EMPTY_ARRAY;
    }
  }

  /** Extends the tree to all arcs that a search from its root has settled, if memory allows. */
  void grow(PathTree tree, Dijkstra search, long spareBytes) {
    int had = tree.arcs.length;
    long more = (long) BYTES_PER_ARC * (search.settled().size() - had);
    if (more >= 0 && more <= spareBytes && search.settled().size() <= MAX_ARCS) {
      bytes += more;
      tree.copyFrom(search);
      for (int i = had; i < tree.arcs.length; i++) {
        index(tree.arcs[i], tree, TripCost.millis(tree.costs[i]));
      }
    }
  }

  private void index(int arc, PathTree tree, int millis) {
    TreeList list = treesByArc[arc];
    if (list == null) {
      list = treesByArc[arc] = new TreeList();
    }
    list.add(tree, millis);
  }

  void watchEverywhere(ArcCandidates candidates) {
    unbounded.computeIfAbsent(candidates.filter, absent -> new LinkedHashSet<>()).add(candidates);
  }

  /** Undoes {@link #watchEverywhere}: only changes within the tree invalidate the candidates. */
  void watchTreeOnly(ArcCandidates candidates) {
    if (!unbounded.isEmpty()) {
      unbounded.computeIfPresent(
          candidates.filter,
          (filter, dependents) ->
              dependents.remove(candidates) && dependents.isEmpty() ? null : dependents);
    }
  }

  /** Invalidates the candidates that may change because a place came to, or left, these points. */
  void placeChanged(PlaceOnArc[] onArcs, long changeTime, Costs costs) {
    for (PlaceOnArc onArc : onArcs) {
      TreeList list = treesByArc[onArc.arc];
      int fromEntry = TripCost.millis(graph.fromEntry(onArc.arc, onArc.along));
      for (int i = 0; list != null && i < list.size; i++) {
        List<ArcCandidates> dependents = list.trees[i].dependents;
        for (int j = 0; j < dependents.size(); j++) {
          ArcCandidates candidates = dependents.get(j);
          costs.changesChecked++;
          if (list.millis[i] + fromEntry <= candidates.best.reachMillis()
              && mayAlter(candidates, onArc.place, costs)) {
            candidates.invalidate(changeTime);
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
                  group.forEach(candidates -> candidates.invalidate(changeTime));
                }
                return passes;
              });
    }
  }

  /** Whether the place passes the filter. Also true if the user has no quota left for the test. */
  private static boolean mayAlter(ArcCandidates candidates, Place place, Costs costs) {
    if (!candidates.tracked.chargeChange(/* steps= */ 2)) {
      return true;
    }
    long before = costs.otherSteps;
    boolean passes = candidates.filter.accepts(place);
    candidates.tracked.chargeChange(costs.otherSteps - before);
    return passes;
  }

  /** Invalidates all candidates, for when place changes were missed. */
  void invalidateAll(ToLongFunction<TrackedQuery> changeTime) {
    for (PathTree tree : trees.values()) {
      tree.dependents.forEach(
          candidates -> candidates.invalidate(changeTime.applyAsLong(candidates.tracked)));
    }
  }
}
