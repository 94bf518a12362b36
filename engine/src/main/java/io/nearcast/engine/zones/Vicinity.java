package io.nearcast.engine.zones;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Query;
import io.nearcast.engine.filter.Equality;
import io.nearcast.engine.quota.SearchTooLong;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.Headings;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The matching places around a centre, for a zone query: all those that are nearer than a radius.
 * It finds them by a nearest-neighbour query of its own, so it works with any source of places and
 * hears of changes as other queries do. That query ranks shapes by their bounding boxes, unless too
 * many boxes overlap or its filter is too slow.
 */
final class Vicinity implements TrackedQuery {
  private static final int MIN_CAPACITY = 16;
  private static final int GROWTH = 4;

  /** Where places are sparse, the radius leaves room for about this many of the user's moves. */
  private static final int MOVES_OF_ROOM = 64;

  private static final double MIN_ROOM_METRES = 2000;
  private static final Place[] NO_PLACES = {};

  private final Zones zones;
  private final TrackedQuery owner;

  /** The greatest distance at which a place can be a member. */
  private final double reach;

  /** The most places to find, and whether by their exact distances. The next search uses these. */
  private int capacity = MIN_CAPACITY;

  private boolean exact;
  private boolean filterIsSlow;

  private Query query;
  private Search filter;
  private @Nullable QueryTracker tracker;
  private boolean trackerIsExact;

  private double x;
  private double y;
  private double radius;
  private Place[] places = NO_PLACES;

  /** For each place, a lower bound on its distance from the centre. */
  private double[] bounds = {};

  /** Whether the search stopped at its capacity, and not at its greatest distance. */
  private boolean full;

  private boolean loaded;
  private boolean searching;
  private boolean stale;
  private long changedAt;
  private int searches;

  Vicinity(Zones zones, TrackedQuery owner, double reach) {
    this.zones = zones;
    this.owner = owner;
    this.reach = reach;
    query = owner.query();
    filter = owner.filter();
  }

  /**
   * Searches around a location. If this returns false, the owner becomes dirty when it is worth
   * calling again with the same location.
   *
   * @param move the length of the user's last move
   */
  boolean load(double x, double y, double move, long time) {
    loaded = false;
    if (!searching) {
      this.x = x;
      this.y = y;
      prepareTracker(move);
    }
    searching = stale = false;
    Answer answer;
    try {
      answer = requireNonNull(tracker).update(time, /* mustAnswer= */ true);
    } catch (SearchTooLong e) {
      exact = filterIsSlow = true;
      return load(x, y, move, time);
    }
    if (answer == null) {
      searching = true;
      stale = false;
      return false;
    }
    requireNonNull(tracker).answered(/* churned= */ false);
    take(answer);
    return true;
  }

  private void prepareTracker(double move) {
    double room =
        Math.max(MOVES_OF_ROOM * move, zones.metric == Metric.GEO ? MIN_ROOM_METRES : reach);
    double has = query.maxDistance() - reach;
    if (tracker != null
        && query.k() == capacity
        && trackerIsExact == exact
        && has >= room / GROWTH
        && (has <= room * GROWTH || move == 0)) {
      return;
    }
    releaseTracker();
    // The tolerance widens the area in which changes are noticed, so that it covers all members.
    query =
        Query.nearest(capacity)
            .withDistances(0, reach + room)
            .withTolerance(owner.query().tolerance());
    filter = owner.filter().perCoordinate(capacity);
    tracker = exact ? zones.source.track(this) : zones.source.trackByBounds(this);
    trackerIsExact = exact;
  }

  private void take(Answer answer) {
    places = answer.copyInto(NO_PLACES);
    bounds = new double[places.length];
    full = places.length == query.k();
    radius = full ? 0 : query.maxDistance();
    for (int i = 0; i < bounds.length; i++) {
      bounds[i] = answer.distance(i);
      radius = Math.max(radius, bounds[i]);
    }
    loaded = true;
    searches++;
  }

  /** Adds a place that the search has left out. */
  void add(Place place) {
    places = Arrays.copyOf(places, places.length + 1);
    bounds = Arrays.copyOf(bounds, places.length);
    places[places.length - 1] = place;
  }

  /** Makes the next search find more, and returns false if it cannot. */
  boolean widen(int wanted) {
    if (capacity < Query.MAX_K && (capacity < wanted || exact)) {
      capacity = Math.min(Query.MAX_K, GROWTH * capacity);
      return true;
    }
    boolean wasExact = exact;
    exact = true;
    return !wasExact;
  }

  /** Sizes the next search by how many places of the last one were within reach. */
  void fitCapacity() {
    int crowd = 0;
    for (double bound : bounds) {
      crowd += bound <= reach ? 1 : 0;
    }
    if (2 * crowd > capacity && capacity < 2 * owner.query().k()) {
      capacity = Math.min(Query.MAX_K, GROWTH * capacity);
    } else if (2 * GROWTH * crowd <= capacity) {
      capacity = Math.max(MIN_CAPACITY, capacity / GROWTH);
      exact = filterIsSlow;
    }
  }

  /** Whether this is known to hold the k nearest places that are within reach of the location. */
  boolean holdsNearest(int k, double fromX, double fromY) {
    return isCentredOn(fromX, fromY) && (!full || (trackerIsExact && query.k() >= k));
  }

  boolean isCentredOn(double otherX, double otherY) {
    return x == otherX && y == otherY;
  }

  boolean isLoaded() {
    return loaded;
  }

  void unload() {
    loaded = false;
  }

  /** Whether a place may have changed since the last search. */
  boolean isStale() {
    return stale;
  }

  long changedAt() {
    return changedAt;
  }

  /** A new array after each search and each {@link #add}. Callers must not change it. */
  Place[] places() {
    return places;
  }

  double bound(int index) {
    return bounds[index];
  }

  double radius() {
    return radius;
  }

  int searches() {
    return searches;
  }

  /** Whether it holds this very object, which is known without loading any place from memory. */
  @SuppressWarnings("ReferenceEquality")
  boolean holdsSame(@Nullable Place wanted) {
    zones.costs.otherSteps += places.length / 16;
    for (Place place : places) {
      if (place == wanted) {
        return true;
      }
    }
    return false;
  }

  @Nullable Place find(String id) {
    zones.costs.otherSteps += places.length / 4;
    for (Place place : places) {
      if (place.hashCode() == id.hashCode() && place.id().equals(id)) {
        return place;
      }
    }
    return null;
  }

  void release() {
    releaseTracker();
    places = NO_PLACES;
    bounds = new double[0];
    loaded = searching = stale = false;
  }

  private void releaseTracker() {
    if (tracker != null) {
      tracker.release();
      tracker = null;
    }
  }

  /** During a search, this only says that the search can go on. */
  @Override
  public void markDirty(long time) {
    if (!searching) {
      changedAt = stale ? Math.max(changedAt, time) : time;
      stale = true;
    }
    owner.markDirty(time);
  }

  @Override
  public Query query() {
    return query;
  }

  @Override
  public Search filter() {
    return filter;
  }

  @Override
  public List<Equality> equalities() {
    return owner.equalities();
  }

  @Override
  public double x() {
    return x;
  }

  @Override
  public double y() {
    return y;
  }

  @Override
  public double heading() {
    return Headings.NONE;
  }

  /** The centre is no position of the user, and has no time of its own. */
  @Override
  public long positionTime() {
    return 0;
  }

  @Override
  public boolean holds(String id) {
    return find(id) != null;
  }

  /** A zone query looks up its missing members itself. */
  @Override
  public Set<String> memberIds() {
    return Set.of();
  }

  @Override
  public boolean chargeChange(long steps) {
    return owner.chargeChange(steps);
  }

  @Override
  public boolean isDirty() {
    return stale;
  }

  @Override
  public boolean isQuiet() {
    return false;
  }
}
