package io.nearcast.engine.local;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Query;
import io.nearcast.engine.live.PlaceChanges;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.region.Region;
import io.nearcast.engine.region.RegionCaps;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A search that can pause, for a filter so costly or so selective that a search of the tree took
 * too long. It tests every place of a snapshot, and then applies the changes made meanwhile. The
 * caller holds the places' read lock during each call.
 */
final class FilterScan {
  private static final int CHANGES_AT_ONCE = 16;
  private static final int STEPS_PER_MATCH = 10;

  final double x;
  final double y;

  /** The time of the position or place change for which the scan began. */
  final long time;

  private final TreeSource source;
  private final Query query;
  private final Search filter;
  private final int cap; // The most candidates to keep.
  private final List<Place> snapshot;
  private int tested;

  /** The number of the first place change not yet applied to the candidates. */
  private long version;

  /** Every match that ranks before {@link #edge}, by id. */
  private final Map<String, Neighbour> candidates = new HashMap<>();

  /** The best match that was left out of the candidates, if any. */
  private @Nullable Neighbour edge;

  /** The best matches of the snapshot. They are the answer if the changes cannot be applied. */
  private @Nullable List<Neighbour> snapshotBest;

  private boolean current;

  FilterScan(TreeSource source, TrackedQuery tracked, int cap, long time) {
    this.source = source;
    this.cap = cap;
    this.time = time;
    query = tracked.query();
    filter = tracked.filter();
    x = tracked.x();
    y = tracked.y();
    TreeSource.Snapshot places = source.snapshot();
    snapshot = places.places();
    version = places.version();
  }

  /** Works until the query has spent this turn's steps, and says whether the scan has ended. */
  boolean advance() {
    Costs costs = source.costs();
    while (tested < snapshot.size()) {
      offer(snapshot.get(tested++));
      if (costs.isTurnOver()) {
        return false;
      }
    }
    if (snapshotBest == null) {
      snapshotBest = trim();
    }
    List<PlaceChanges.Change> changes = new ArrayList<>();
    for (long head = source.places.version(); version < head; changes.clear()) {
      long end = Math.min(head, version + CHANGES_AT_ONCE);
      if (!source.places.changes().read(version, end, changes)) {
        return true; // The changes have left the buffer, so the snapshot must answer.
      }
      changes.forEach(this::apply);
      version += changes.size();
      if (version < head && costs.isTurnOver()) {
        return false;
      }
    }
    current = edge == null || candidates.size() >= query.k();
    return true;
  }

  private void apply(PlaceChanges.Change change) {
    source.costs().otherSteps += STEPS_PER_MATCH;
    candidates.remove(change.id());
    if (change.after() != null) {
      offer(change.after());
    }
  }

  private void offer(Place place) {
    if (!filter.accepts(place)) {
      return;
    }
    source.costs().otherSteps += STEPS_PER_MATCH;
    double distance = source.origin.at(x, y).distance(place);
    if (distance < query.minDistance() || distance > radius()) {
      return;
    }
    Neighbour match = source.origin.neighbour(place, distance);
    if (edge == null || Neighbour.NEAREST_FIRST.compare(match, edge) < 0) {
      candidates.put(place.id(), match);
      if (candidates.size() > 2L * cap) {
        trim();
      }
    }
  }

  /** Keeps only the best candidates, and returns them. */
  private List<Neighbour> trim() {
    List<Neighbour> sorted = candidates.values().stream().sorted(Neighbour.NEAREST_FIRST).toList();
    source.costs().otherSteps += (long) STEPS_PER_MATCH * sorted.size();
    if (sorted.size() <= cap) {
      return sorted;
    }
    edge = sorted.get(cap);
    sorted.subList(cap, sorted.size()).forEach(match -> candidates.remove(match.id()));
    return sorted.subList(0, cap);
  }

  private double radius() {
    return edge == null ? RegionCaps.radius(query) : edge.distance();
  }

  /** After the scan, whether the candidates reflect the current places and not the snapshot. */
  boolean isCurrent() {
    return current;
  }

  /** After the scan, returns the candidates. They are a safe region only if {@link #isCurrent}. */
  Region region() {
    Region region = new Region(source.places.metric());
    region.reset(x, y);
    (current ? trim() : requireNonNull(snapshotBest)).forEach(match -> region.add(match.place()));
    region.trim();
    region.boundBy(radius());
    if (query.minDistance() > 0) {
      region.makeRing(query.minDistance());
    }
    return region;
  }
}
