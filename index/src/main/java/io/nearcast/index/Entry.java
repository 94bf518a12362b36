package io.nearcast.index;

/** What a tree node holds. Places and buckets are "items": the things that a tree positions. */
abstract sealed class Entry permits Place, Bucket, Node {
  abstract double minX();

  abstract double minY();

  abstract double maxX();

  abstract double maxY();

  /** The number of places here or below. */
  abstract int count();

  final double centreX() {
    return (minX() + maxX()) / 2;
  }

  final double centreY() {
    return (minY() + maxY()) / 2;
  }

  final boolean sharesCentre(Entry other) {
    return centreX() == other.centreX() && centreY() == other.centreY();
  }

  final Box box() {
    return new Box(minX(), minY(), maxX(), maxY());
  }
}
