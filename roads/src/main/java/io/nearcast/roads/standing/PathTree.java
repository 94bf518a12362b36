package io.nearcast.roads.standing;

import io.nearcast.roads.network.Dijkstra;
import java.util.ArrayList;
import java.util.List;

/**
 * The arcs that are nearest to one arc's exit, in order, with the {@link Cost} of reaching each. It
 * depends on no place and no query, so it never goes stale, and all users on that arc share it.
 */
final class PathTree {
  final int root;
  final List<ArcCandidates> anchors = new ArrayList<>(1);
  int[] arcs = {};
  long[] labels = {};

  /** Every arc that is reached in fewer milliseconds is here. */
  int beyond;

  PathTree(int root) {
    this.root = root;
  }

  /** A search from the root gives the same arcs first, however far it goes. */
  void take(Dijkstra search) {
    arcs = search.settled().toIntArray();
    labels = new long[arcs.length];
    for (int i = 0; i < arcs.length; i++) {
      labels[i] = search.label(arcs[i]);
    }
    beyond = search.nextMillis();
  }
}
