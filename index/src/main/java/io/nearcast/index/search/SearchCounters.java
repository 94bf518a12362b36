package io.nearcast.index.search;

/** Counts the work that searches have done. Only one thread may write to an instance. */
public final class SearchCounters {
  public long nodesVisited;

  /** Distances to places only. Measuring a node's box counts as part of visiting its parent. */
  public long distancesComputed;
}
