package io.nearcast.index;

/** What a tree node holds. Places and buckets are "items": the things that a tree positions. */
abstract sealed class Entry permits Place, Bucket, Node {
  abstract double minX();

  abstract double minY();

  abstract double maxX();

  abstract double maxY();

  /** The number of places here or below. */
  abstract int count();

  double centreX() {
    return (minX() + maxX()) / 2;
  }

  double centreY() {
    return (minY() + maxY()) / 2;
  }

  final boolean sharesCentre(Entry other) {
    return centreX() == other.centreX() && centreY() == other.centreY();
  }

  /** Whether both are points, or buckets of points, on one coordinate. */
  final boolean coincides(Entry other) {
    return sharesCentre(other) && !isShape() && !other.isShape();
  }

  final boolean isShape() {
    return this instanceof Place place && place.shape != null;
  }

  final Box box() {
    return new Box(minX(), minY(), maxX(), maxY());
  }
}
