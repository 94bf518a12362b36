package io.nearcast.index.tree;

import io.nearcast.index.Box;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.Collection;
import java.util.TreeMap;

/**
 * A tree entry for two or more places with the same centre. It is the mqr-tree's centre node, and
 * the R-tree uses it for points. Its points are equally far from any user and ties go by id, so
 * they are sorted by id, and a search reads only the first few.
 */
public final class Bucket extends Entry {
  private final TreeMap<String, Place> points = new TreeMap<>();
  private final TreeMap<String, Place> shapes = new TreeMap<>();
  private final Point centre;
  private Box box;

  private Bucket(Place first) {
    centre = new Point(first.centreX(), first.centreY());
    box = first.box();
    add(first);
  }

  /** Merges two places or buckets with the same centre. If the first is a bucket, it is reused. */
  static Bucket join(Entry item, Entry other) {
    Bucket bucket = item instanceof Bucket existing ? existing : new Bucket((Place) item);
    if (other instanceof Bucket otherBucket) {
      otherBucket.points().forEach(bucket::add);
      otherBucket.shapes().forEach(bucket::add);
    } else {
      bucket.add((Place) other);
    }
    return bucket;
  }

  void replace(Place point) {
    points.put(point.id(), point);
  }

  boolean holds(Place place) {
    return sharesCentre(place) && (place.isPoint() ? points : shapes).containsKey(place.id());
  }

  private void add(Place place) {
    (place.shape() == null ? points : shapes).put(place.id(), place);
    box = box.union(place.box());
  }

  /** Removes a place and returns what is left: this bucket, or its last place. */
  Entry without(Place place) {
    (place.shape() == null ? points : shapes).remove(place.id());
    if (place.shape() != null) {
      box = shapes().stream().map(Place::box).reduce(Box.at(centre), Box::union);
    }
    return count() == 1 ? (points.isEmpty() ? shapes : points).firstEntry().getValue() : this;
  }

  public Collection<Place> points() {
    return points.values();
  }

  public Collection<Place> shapes() {
    return shapes.values();
  }

  @Override
  public double centreX() {
    return centre.x();
  }

  @Override
  public double centreY() {
    return centre.y();
  }

  @Override
  public double minX() {
    return box.minX();
  }

  @Override
  public double minY() {
    return box.minY();
  }

  @Override
  public double maxX() {
    return box.maxX();
  }

  @Override
  public double maxY() {
    return box.maxY();
  }

  @Override
  public int count() {
    return points.size() + shapes.size();
  }
}
