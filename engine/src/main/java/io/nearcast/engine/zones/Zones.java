package io.nearcast.engine.zones;

import io.nearcast.engine.Zone;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.NeighbourSource;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.Clearances;
import io.nearcast.index.geometry.ProjectedOutline;
import io.nearcast.index.geometry.QueryPoint;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Creates the trackers of one engine's zone queries, and holds what they share. Not thread-safe.
 */
public final class Zones {
  /** The cost of finding how far a shape's border is. */
  private static final int STEPS_PER_SHAPE = 60;

  final Metric metric;
  final NeighbourSource source;
  final Costs costs;
  final QueryPoint origin;
  final Answer answer;
  final Clearances clearances;

  public Zones(Metric metric, NeighbourSource source) {
    this.metric = metric;
    this.source = source;
    costs = source.costs();
    origin = QueryPoint.of(metric);
    answer = new Answer(QueryPoint.of(metric));
    clearances = new Clearances(metric);
  }

  public QueryTracker track(TrackedQuery tracked, Zone zone) {
    return new ZoneTracker(this, tracked, zone);
  }

  /** As {@link Clearances#of}, and counts the work. */
  double clearance(Place place, double x, double y, double limit) {
    return clearance(place, clearances.outlineOf(place), x, y, limit);
  }

  double clearance(
      Place place, @Nullable ProjectedOutline outline, double x, double y, double limit) {
    count(outline != null || !place.isPoint());
    return clearances.of(place, outline, x, y, limit);
  }

  double distance(Place place, double x, double y) {
    count(!place.isPoint());
    return origin.at(x, y).distance(place);
  }

  private void count(boolean isShape) {
    costs.work.distancesComputed++;
    costs.otherSteps += isShape ? STEPS_PER_SHAPE : 0;
  }

  /** Sorts places by their distance from a location, and then by id. */
  List<Place> nearestFirst(Collection<Place> places, double x, double y) {
    Point from = new Point(x, y);
    return places.stream()
        .map(place -> new Neighbour(place, from, distance(place, x, y)))
        .sorted(Neighbour.NEAREST_FIRST)
        .map(Neighbour::place)
        .toList();
  }
}
