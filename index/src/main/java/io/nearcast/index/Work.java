package io.nearcast.index;

/** What searches have cost so far. Written by one thread. */
@Internal
public final class Work {
  public long nodesVisited;

  /** Distances to places; a bound on a box is part of visiting its parent. */
  public long distancesComputed;
}
