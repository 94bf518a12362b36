package io.nearcast.index.geometry;

import io.nearcast.index.Box;
import io.nearcast.index.Point;

/** A line or ring of a {@link Shape}. Edge i runs from vertex i to the next. */
sealed interface Chain permits FlatChain, SphereChain {
  /** The bounding box of the part of an edge between two fractions of its length. */
  Box bounds(int edge, double from, double to);

  /** Updates {@code nearest} if the edge has a point that is nearer to the origin. */
  void updateNearest(int edge, QueryPoint origin, Shape.Nearest nearest);

  int edges();

  /** Whether an edge has a point in common with the shortest line between two points. */
  boolean crosses(int edge, Point from, Point to);

  /** Whether this chain, which must be a ring, encloses the point. The tree must be its own. */
  boolean encloses(double x, double y, EdgeRangeTree edges);

  /** An upper bound on how far the edges between two vertices stray from their chord. */
  double bulge(int from, int to);

  /** A lower bound on the distance from the origin to the edges between two vertices. */
  double minDistance(int from, int to, double bulge, QueryPoint origin);
}
