package io.nearcast.engine.region;

import io.nearcast.engine.source.RegionSummary;
import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.LocalProjection;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.search.Disc;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What a query keeps of its safe region: an area, and as candidates every matching place strictly
 * inside it. While the k-th nearest candidate is closer than the area's edge, the candidates
 * contain the exact answer.
 *
 * <p>The area is a disc, for a query with a minimum distance a ring, or without a cap a node's box.
 * The first k candidates are the best k as of the last ranking.
 */
public final class Region extends LocalProjection {
  private static final int FIXED_BYTES = 180;

  Place[] places = {};

  /** East and north of each candidate, on this chart. */
  float[] spots = {};

  int size;

  /** No candidate that is a point lies farther from the centre, on the chart. */
  float extent;

  /** Null for a disc or ring. */
  @Nullable Box box;

  double radius;
  double innerRadius;

  /** Whether a candidate may be a shape, which its spot does not describe. */
  boolean hasShapes;

  /** Where the user was at the last ranking. */
  double rankedX;

  double rankedY;

  /** About how far that was from the ranking before. */
  float step;

  /** A place farther than this from there was no member. */
  double reach;

  /** The answer is the same within this distance of there. */
  double slack;

  /** Whether the reader holds just the first k. */
  boolean shown;

  /** For {@link RegionCache}. */
  int weighedBytes;

  boolean used;

  public Region(Metric metric) {
    super(metric);
  }

  /** Empties the region, which then has no edge. */
  public void reset(double x, double y) {
    centreOn(x, y);
    Arrays.fill(places, 0, size, null);
    size = 0;
    extent = 0;
    box = null;
    radius = Double.POSITIVE_INFINITY;
    innerRadius = Double.NEGATIVE_INFINITY;
    hasShapes = false;
  }

  /** Becomes the disc, with room for up to a cap. */
  public void become(Disc disc, int cap) {
    centreAs(disc);
    int capacity = 2 * disc.size() > cap ? cap : disc.size();
    if (places.length < disc.size() || places.length > capacity + 4) {
      places = new Place[capacity];
      spots = new float[2 * capacity];
    } else if (size > disc.size()) {
      Arrays.fill(places, disc.size(), size, null);
    }
    disc.copyTo(places, spots);
    size = disc.size();
    extent = Math.nextUp((float) disc.extent());
    box = null;
    radius = disc.sureRadius();
    innerRadius = Double.NEGATIVE_INFINITY;
    hasShapes = disc.hasShapes();
  }

  public void add(Place place) {
    if (size == places.length) {
      resize(size + size / 2 + 8);
    }
    set(size++, place);
  }

  private void resize(int capacity) {
    places = Arrays.copyOf(places, capacity);
    spots = Arrays.copyOf(spots, 2 * capacity);
  }

  public void set(int index, Place place) {
    places[index] = place;
    hasShapes |= !place.isPoint();
    double east = place.isPoint() ? east(place.x()) : 0;
    double north = place.isPoint() ? north(place.y()) : 0;
    spots[2 * index] = (float) east;
    spots[2 * index + 1] = (float) north;
    extent = Math.max(extent, Math.nextUp((float) length(east, north)));
  }

  public void remove(int index) {
    swap(index, --size);
    Arrays.fill(places, size, size + 1, null);
  }

  /** Candidates are the very objects that the index holds, so identity finds them. */
  @SuppressWarnings("ReferenceEquality")
  public int indexOf(Place place) {
    for (int i = 0; i < size; i++) {
      if (places[i] == place) {
        return i;
      }
    }
    return -1;
  }

  void swap(int a, int b) {
    Place place = places[a];
    places[a] = places[b];
    places[b] = place;
    for (int i = 0; i < 2; i++) {
      float value = spots[2 * a + i];
      spots[2 * a + i] = spots[2 * b + i];
      spots[2 * b + i] = value;
    }
  }

  /** Gives back the room that is far more than it needs. */
  public void trim() {
    if (places.length > size + size / 8 + 4) {
      resize(size);
    }
  }

  /** Makes it a box instead of a disc. */
  public void boundBy(Box box) {
    this.box = box;
  }

  public void boundBy(double radius) {
    this.radius = radius;
  }

  /** Makes the disc a ring. */
  public void hollow(double innerRadius) {
    this.innerRadius = innerRadius;
  }

  /** Null for a disc or ring. */
  public @Nullable Box box() {
    return box;
  }

  public double radius() {
    return radius;
  }

  public int size() {
    return size;
  }

  /** A place farther than this from the last ranking was no member there. */
  public double reach() {
    return reach;
  }

  /** About how far the user went between the last two rankings. */
  public double step() {
    return step;
  }

  /** Whether this distance from the centre lies in the disc or ring. */
  public boolean spans(double distance) {
    return distance <= radius && distance >= innerRadius;
  }

  /** Whether a point may lie in the disc or ring. The probe may be moved. */
  public boolean mayHold(Place point, QueryPoint probe) {
    return (radius == Double.POSITIVE_INFINITY
            || bound(centreX(), centreY(), point.x(), point.y(), -1, probe) <= radius)
        && (innerRadius <= 0
            || bound(centreX(), centreY(), point.x(), point.y(), 1, probe) >= innerRadius);
  }

  /** Whether a new point could be a member anywhere within the slack. The probe may be moved. */
  public boolean couldAdmit(Place point, QueryPoint probe) {
    return bound(rankedX, rankedY, point.x(), point.y(), -1, probe)
        <= reach + 2 * Math.max(0, slack);
  }

  /** The most that the distance between two points can be, or with sign -1 the least. */
  double bound(double fromX, double fromY, double x, double y, int sign, QueryPoint probe) {
    double fromEast = east(fromX);
    double fromNorth = north(fromY);
    double east = east(x);
    double north = north(y);
    double length = length(east - fromEast, north - fromNorth);
    double error = error(Math.abs(fromEast) + Math.abs(fromNorth) + length, length);
    if (error == Double.POSITIVE_INFINITY) {
      length = probe.at(x, y).distance(fromX, fromY);
      error = probe.allowance(length);
    }
    return length + sign * error;
  }

  /** With the box of the node that holds the disc, if there is one. */
  RegionSummary area(@Nullable Box around) {
    return new RegionSummary(
        box != null ? box : around,
        box == null,
        new Point(centreX(), centreY()),
        Math.max(0, innerRadius),
        radius,
        size);
  }

  int bytes() {
    return (int) Math.min(Integer.MAX_VALUE, FIXED_BYTES + 12L * places.length);
  }
}
