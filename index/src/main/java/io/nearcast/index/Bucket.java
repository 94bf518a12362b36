package io.nearcast.index;

import java.util.Collection;
import java.util.TreeMap;

/**
 * Two or more places with one centre: the mqr-tree's centre node, used by the R-tree too. They are
 * kept in id order, so a search takes the few that it needs from a crowd of any size.
 */
final class Bucket extends Entry {
  private final TreeMap<String, Place> places = new TreeMap<>();
  private final Place sample;

  private Bucket(Place first) {
    sample = first;
    places.put(first.id(), first);
  }

  /** Joins two items that share a centre. */
  static Bucket join(Entry item, Entry other) {
    Bucket bucket = item instanceof Bucket existing ? existing : new Bucket((Place) item);
    if (other instanceof Bucket crowd) {
      bucket.places.putAll(crowd.places);
    } else {
      bucket.places.put(((Place) other).id(), (Place) other);
    }
    return bucket;
  }

  /** Removes a place and returns what is left: this bucket, or its last place. */
  Entry without(Place place) {
    places.remove(place.id());
    return places.size() == 1 ? places.firstEntry().getValue() : this;
  }

  boolean holds(Place place) {
    return places.containsKey(place.id());
  }

  Collection<Place> places() {
    return places.values();
  }

  @Override
  double minX() {
    return sample.minX();
  }

  @Override
  double minY() {
    return sample.minY();
  }

  @Override
  double maxX() {
    return sample.maxX();
  }

  @Override
  double maxY() {
    return sample.maxY();
  }

  @Override
  int count() {
    return places.size();
  }
}
