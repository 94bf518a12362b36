package io.nearcast.index.search;

import io.nearcast.index.Neighbour;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.tree.Entry;

/** A range of bearings, in degrees clockwise from north (or from the y axis). Both ends count. */
public record Sector(double from, double width) {
  private static final double ROUNDING_DEGREES = 1e-9;

  /** A point on the probe itself lies in every direction. */
  boolean holds(QueryPoint probe, Neighbour neighbour) {
    return neighbour.distance() == 0 || overlaps(probe.bearingTo(neighbour.at()), ROUNDING_DEGREES);
  }

  /** Tests the circle around the box, so it may pass a box that lies just outside. */
  boolean mayHold(QueryPoint probe, Entry entry) {
    Point centre = new Point(entry.centreX(), entry.centreY());
    // A place's bearing is that of its rounded nearest point, hence the generous margin.
    return overlaps(probe.bearingTo(centre), probe.halfAngle(centre, entry.box()) + 1);
  }

  private boolean overlaps(double bearing, double halfAngle) {
    return Math.abs(Math.IEEEremainder(bearing - from - width / 2, 360)) <= width / 2 + halfAngle;
  }
}
