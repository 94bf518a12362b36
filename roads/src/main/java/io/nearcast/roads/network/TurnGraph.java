package io.nearcast.roads.network;

/**
 * One mode's allowed turns between arcs. A search comes into an arc at its entry and leaves at its
 * exit. The reversed graph runs against the traffic, to find trips that end at the user, and there
 * an arc's entry is where traffic leaves the arc.
 */
public final class TurnGraph {
  /** Each arc's time and length, packed as a {@link TripCost}. All costs here have that form. */
  final long[] costs;

  /** For each arc, the arcs to which a search may continue. */
  final AdjacencyLists turns;

  final long uTurn;
  private final boolean reversed;

  TurnGraph(long[] costs, AdjacencyLists turns, long uTurn, boolean reversed) {
    this.costs = costs;
    this.turns = turns;
    this.uTurn = uTurn;
    this.reversed = reversed;
  }

  /** Returns the cost from an arc's entry to the point that costs {@code along} from its start. */
  public long fromEntry(int arc, long along) {
    return reversed ? costs[arc] - along : along;
  }

  public long fromEntry(ModeNetwork.SnappedPoint point) {
    return fromEntry(point.arc(), point.along());
  }

  public long toExit(ModeNetwork.SnappedPoint point) {
    return costs[point.arc()] - fromEntry(point);
  }
}
