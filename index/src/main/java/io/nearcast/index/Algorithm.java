package io.nearcast.index;

/** How {@link PlaceIndex#find} searches the tree. The choice affects cost, never the answer. */
public enum Algorithm {
  /** Hjaltason and Samet's distance browsing. No other algorithm opens fewer nodes. */
  BEST_FIRST,
  /** Roussopoulos's branch and bound, trying the branch with the least MINDIST first. */
  DEPTH_FIRST,
  /** Roussopoulos's branch and bound, trying the branch with the least MINMAXDIST first. */
  DEPTH_FIRST_MINMAX,
  /** {@link #DEPTH_FIRST}, pruning also by Samet's MaxNearestDist bound. */
  MAX_NEAREST
}
