package io.nearcast.index.search;

/** What searches have cost so far. Written by one thread. */
public final class SearchCounters {
  public long nodesVisited;

  /** Distances to places; a bound on a box is part of visiting its parent. */
  public long distancesComputed;
}
