package io.nearcast.index.search;

import io.nearcast.index.Neighbour;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.tree.Entry;

/** A range of bearings, in degrees clockwise from north (or the y axis), including both ends. */
public record Sector(double from, double width) {
  private static final double ROUNDING_DEGREES = 1e-9;

  boolean holds(QueryPoint origin, Neighbour found) {
    return found.distance() == 0 || overlaps(origin.bearingTo(found.at()), ROUNDING_DEGREES);
  }

  /** Tests the circle around the entry's box, so it may pass a box just outside the sector. */
  boolean mayHold(QueryPoint origin, Entry entry) {
    Point centre = new Point(entry.centreX(), entry.centreY());
    // A place's bearing is that of its rounded nearest point, hence the extra degree.
    return overlaps(origin.bearingTo(centre), origin.halfAngle(centre, entry.box()) + 1);
  }

  private boolean overlaps(double bearing, double halfAngle) {
    return Math.abs(Math.IEEEremainder(bearing - from - width / 2, 360)) <= width / 2 + halfAngle;
  }
}
