package io.nearcast.simulator;

/** How users and moving places travel. */
public enum Movement {
  /** To the north-east, and back from the area's side. */
  DIAGONAL,
  /** With a heading that drifts by N(0, 0.2 rad) a step. */
  RANDOM_WALK,
  /** Straight to one random destination after another. */
  WAYPOINT,
  /** By the shortest way along roads to one destination after another. */
  ROADS
}
