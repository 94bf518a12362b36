package io.nearcast.engine.zones;

import io.nearcast.engine.Query;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.Leg;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Finds the places that a user passed through between two positions, without being in them at
 * either. It moves the {@link Vicinity} along the line between the two, and can pause.
 */
final class CrossingSearch {
  /** The vicinity is widened if it would take more searches than this to cover the line. */
  private static final int MAX_USUAL_SEARCHES = 256;

  /**
   * Where a thousand places overlap, no vicinity has any room. The search then goes on by this
   * share.
   */
  private static final double LEAST_SHARE = 1e-6;

  /** A larger disc on the globe may not hold the shortest line between two of its points. */
  private static final double MAX_CONVEX_METRES = 5_000_000;

  /** Covers the rounding of distances, and of a point on the line. */
  private static final double SAFE_SHARE = 0.99;

  private final Zones zones;
  private final Vicinity vicinity;
  private final Visits visits;
  private final Leg leg;
  private final Map<String, Place> crossed = new HashMap<>();

  /** How much of the line has been searched, from its start. */
  private double covered;

  CrossingSearch(Zones zones, Vicinity vicinity, Visits visits, Point from, Point to) {
    this.zones = zones;
    this.vicinity = vicinity;
    this.visits = visits;
    leg = new Leg(zones.metric, from, to);
    covered = leg.exists() ? 0 : leg.length;
  }

  /** Returns true once the whole line is searched. Otherwise the query becomes dirty in time. */
  boolean advance(TrackedQuery tracked) {
    while (covered < leg.length) {
      if (vicinity.isLoaded()) {
        searchVicinity();
      }
      if (covered < leg.length) {
        Point next = leg.pointAt(covered);
        if (!vicinity.load(next.x(), next.y(), leg.length, tracked.positionTime())) {
          return false;
        }
        if (zones.costs.isTurnOver()) {
          tracked.markDirty(tracked.positionTime());
          return false;
        }
      }
    }
    return true;
  }

  private void searchVicinity() {
    Point at = leg.pointAt(covered);
    double radius =
        SAFE_SHARE
            * (zones.metric == Metric.GEO
                ? Math.min(MAX_CONVEX_METRES, vicinity.radius())
                : vicinity.radius());
    double room = radius - fromCentre(at);
    double farthest = fromCentre(leg.from) + leg.length;
    Place[] places = vicinity.places();
    for (int i = 0; i < places.length; i++) {
      if (SAFE_SHARE * vicinity.bound(i) <= farthest && isCrossed(places[i])) {
        crossed.put(places[i].id(), places[i]);
      }
    }
    if (room > 0 && fromCentre(leg.to) < radius) {
      covered = leg.length;
    } else if (!vicinity.isCentredOn(at.x(), at.y())) {
      covered += Math.max(0, room);
    } else if (room > leg.length / MAX_USUAL_SEARCHES || !vicinity.widen(Query.MAX_K)) {
      covered += Math.max(room, LEAST_SHARE * leg.length);
    }
  }

  private double fromCentre(Point point) {
    return zones.origin.at(vicinity.x(), vicinity.y()).distance(point.x(), point.y());
  }

  /** A member that only the tolerance keeps counts as a place that the user is in. */
  private boolean isCrossed(Place place) {
    double clearance = zones.clearance(place, leg.from.x(), leg.from.y(), /* limit= */ 0);
    return clearance > 0
        && SAFE_SHARE * clearance <= leg.length
        && !visits.isMember(place.id())
        && zones.clearance(place, leg.to.x(), leg.to.y(), /* limit= */ 0) > 0
        && leg.touches(place);
  }

  /** The ids of the places found, nearest to the line's start first. */
  List<String> ids() {
    return zones.nearestFirst(crossed.values(), leg.from.x(), leg.from.y()).stream()
        .map(Place::id)
        .toList();
  }
}
