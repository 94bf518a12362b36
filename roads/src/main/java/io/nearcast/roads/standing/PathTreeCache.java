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
 * One engine's trees for one mode and direction, and on each arc the list of those that hold it.
 */
final class PathTreeCache {
  /** In its tree, and in its arc's list, which is half full at worst. */
  private static final int BYTES_PER_ARC = 28;

  /** A larger tree costs more to list and to keep than it saves. */
  private static final int MOST_ARCS = 8192;

  /** So that any change on the arc that a user stands on is within reach. */
  private static final int ON_THE_ROOT = Integer.MIN_VALUE;

  final TurnGraph flow;
  private final Int2ObjectOpenHashMap<PathTree> trees = new Int2ObjectOpenHashMap<>();
  private final @Nullable Holders[] holders;

  /**
   * By filter, the anchors that reach beyond their trees. Any change that passes it spoils them.
   */
  private final IdentityHashMap<Search, Set<ArcCandidates>> unbounded = new IdentityHashMap<>();

  private long bytes;

  /**
   * The trees that hold an arc, and when each reaches it. Dead ones are dropped when room is
   * needed.
   */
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

  PathTreeCache(ModeNetwork ways, Travel.Towards towards) {
    flow = ways.flow(towards);
    holders = new Holders[ways.arcs()];
  }

  long bytes() {
    return bytes;
  }

  ArcCandidates attach(TrackedQuery watcher, int arc) {
    PathTree known = trees.get(arc);
    ArcCandidates anchor = new ArcCandidates(watcher, known == null ? new PathTree(arc) : known);
    anchor.seat = anchor.tree.anchors.size();
    anchor.tree.anchors.add(anchor);
    if (known == null) {
      trees.put(arc, anchor.tree);
      list(arc, anchor.tree, ON_THE_ROOT);
    }
    return anchor;
  }

  /** A tree dies with its last anchor. */
  void detach(ArcCandidates anchor) {
    bound(anchor);
    PathTree tree = anchor.tree;
    ArcCandidates last = tree.anchors.get(tree.anchors.size() - 1);
    last.seat = anchor.seat;
    tree.anchors.set(anchor.seat, last);
    tree.anchors.remove(tree.anchors.size() - 1);
    if (tree.anchors.isEmpty()) {
      trees.remove(tree.root);
      bytes -= (long) BYTES_PER_ARC * tree.arcs.length;
      tree.arcs = IntArrays.EMPTY_ARRAY;
      tree.labels = LongArrays.EMPTY_ARRAY;
    }
  }

  /** Lets the tree have what a search from its root has settled, if there is room. */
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

  void watchEverywhere(ArcCandidates anchor) {
    unbounded.computeIfAbsent(anchor.filter, absent -> new LinkedHashSet<>()).add(anchor);
  }

  /** From now on, only its tree watches for it. */
  void bound(ArcCandidates anchor) {
    if (!unbounded.isEmpty()) {
      unbounded.computeIfPresent(
          anchor.filter,
          (filter, anchors) -> anchors.remove(anchor) && anchors.isEmpty() ? null : anchors);
    }
  }

  /** A place has come to these stands, or left them. */
  void show(PlaceOnArc[] stands, long time, Costs costs) {
    for (PlaceOnArc stand : stands) {
      Holders list = holders[stand.arc];
      int fromEntry = TripCost.millis(flow.fromEntry(stand.arc, stand.along));
      for (int i = 0; list != null && i < list.size; i++) {
        List<ArcCandidates> anchors = list.trees[i].anchors;
        for (int j = 0; j < anchors.size(); j++) {
          ArcCandidates anchor = anchors.get(j);
          costs.changesShown++;
          if (list.millis[i] + fromEntry <= anchor.best.reach()
              && mayAlter(anchor, stand.place, costs)) {
            anchor.spoil(time);
          }
        }
      }
    }
    if (stands.length > 0 && !unbounded.isEmpty()) {
      unbounded
          .entrySet()
          .removeIf(
              group -> {
                boolean passes =
                    mayAlter(group.getValue().iterator().next(), stands[0].place, costs);
                if (passes) {
                  group.getValue().forEach(anchor -> anchor.spoil(time));
                }
                return passes;
              });
    }
  }

  /** Whether the place passes the anchor's filter, or its user cannot afford to find out. */
  private static boolean mayAlter(ArcCandidates anchor, Place place, Costs costs) {
    if (!anchor.watcher.chargeChange(2)) {
      return true;
    }
    long before = costs.otherSteps;
    boolean passes = anchor.filter.accepts(place);
    anchor.watcher.chargeChange(costs.otherSteps - before);
    return passes;
  }

  /** Changes were missed. */
  void spoilAll(ToLongFunction<TrackedQuery> time) {
    trees
        .values()
        .forEach(
            tree -> tree.anchors.forEach(anchor -> anchor.spoil(time.applyAsLong(anchor.watcher))));
  }
}
