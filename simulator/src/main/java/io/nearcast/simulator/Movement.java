package io.nearcast.simulator;

/** How users and moving places travel. */
public enum Movement {
  /** Travels to the north-east, and turns back at the area's boundary. */
  DIAGONAL,
  /** Travels with a heading that drifts by N(0, 0.2 rad) at each move. */
  RANDOM_WALK,
  /** Travels straight to one random destination after another. */
  WAYPOINT,
  /** Takes the shortest path along roads to one random destination after another. */
  ROADS
}
