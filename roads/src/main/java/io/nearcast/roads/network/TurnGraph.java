package io.nearcast.roads.network;

/**
 * The turns of a mode, with the traffic or against it. Against it, a search from the user finds the
 * trips that end there, and an arc's entry is where traffic leaves it.
 */
public final class TurnGraph {
  final long[] costs;

  /** By arc, those that a search may go on to. */
  final AdjacencyLists turns;

  final long uTurn;
  private final boolean against;

  TurnGraph(long[] costs, AdjacencyLists turns, long uTurn, boolean against) {
    this.costs = costs;
    this.turns = turns;
    this.uTurn = uTurn;
    this.against = against;
  }

  /** From an arc's entry to the point that is so far along it. */
  public long fromEntry(int arc, long along) {
    return against ? costs[arc] - along : along;
  }

  public long toExit(int arc, long along) {
    return against ? along : costs[arc] - along;
  }
}
