package io.nearcast.roads.standing;

import io.nearcast.roads.network.Dijkstra;
import java.util.ArrayList;
import java.util.List;

/**
 * A shortest-path tree: the arcs nearest to the root arc's exit (the end at which a search leaves
 * it), in order, with their costs. It depends on no place or query, so it never goes stale, and all
 * users on the root arc share it.
 */
final class PathTree {
  final int root;
  final List<ArcCandidates> dependents = new ArrayList<>(1); // One for each query that uses it.
  int[] arcs = {};
  long[] costs = {}; // Each is a time and a length, packed by TripCost.

  /** The tree holds every arc that can be reached in fewer milliseconds than this. */
  int radiusMillis;

  PathTree(int root) {
    this.root = root;
  }

  /** Copies a search from the root. Any such search settles the same arcs in the same order. */
  void copyFrom(Dijkstra search) {
    arcs = search.settled().toIntArray();
    costs = new long[arcs.length];
    for (int i = 0; i < arcs.length; i++) {
      costs[i] = search.costTo(arcs[i]);
    }
    radiusMillis = search.nextMillis();
  }
}
