package io.nearcast.index.tree;

import io.nearcast.index.Box;
import io.nearcast.index.Place;

/** What a tree holds: a {@link Node}, or an "item": a place, or a {@link Bucket} of places. */
public abstract class Entry {
  public abstract double minX();

  public abstract double minY();

  public abstract double maxX();

  public abstract double maxY();

  /** The number of places in this entry, including all of its descendants. */
  public abstract int count();

  public double centreX() {
    return (minX() + maxX()) / 2;
  }

  public double centreY() {
    return (minY() + maxY()) / 2;
  }

  public final boolean sharesCentre(Entry other) {
    return centreX() == other.centreX() && centreY() == other.centreY();
  }

  /** Whether both entries have the same centre and neither is a shape. */
  public final boolean coincides(Entry other) {
    return sharesCentre(other) && !isShape() && !other.isShape();
  }

  public final boolean isShape() {
    return this instanceof Place place && !place.isPoint();
  }

  public final Box box() {
    return new Box(minX(), minY(), maxX(), maxY());
  }
}
