package io.nearcast.index.geometry;

import io.nearcast.index.Box;

/** A line or ring of a {@link Shape}. Edge i runs from vertex i to the next. */
sealed interface Chain permits FlatChain, SphereChain {
  /** A box around the stretch of an edge between two shares of its length. */
  Box bounds(int edge, double from, double to);

  /** Notes the edge's nearest point, if it is nearer than the one noted. */
  void approach(int edge, QueryPoint probe, Shape.Nearest nearest);

  int edges();

  /** For a ring, given its own stretches. */
  boolean encloses(double x, double y, EdgeRangeTree edges);

  /**
   * No point of the edges from one vertex to another is farther than this from the straight line
   * between the two.
   */
  double bulge(int from, int to);

  /** No point of those edges is nearer to the probe than this. */
  double leastDistance(int from, int to, double bulge, QueryPoint probe);
}
