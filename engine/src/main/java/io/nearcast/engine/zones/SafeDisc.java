package io.nearcast.engine.zones;

import io.nearcast.engine.source.RegionSummary;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.LocalProjection;
import io.nearcast.index.geometry.ProjectedOutline;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A zone query's safe region: a disc around the last position that was measured, in which no place
 * comes within the query's distance or leaves it. Each place of the {@link Vicinity} has a
 * <i>clearance</i>, which is how far the user can move before that place matters. A position
 * outside the disc measures again only the places whose clearance it has used up.
 */
final class SafeDisc extends LocalProjection {
  private final Zones zones;
  private final Vicinity vicinity;
  private final Visits visits;
  private double radius;
  private Place[] places = {};

  /** The outline of each place that has been measured, and has one. */
  private @Nullable ProjectedOutline[] outlines = {};

  /** Above 0 for a place beyond its {@link Visits#limit}, else at most 0; NaN if unknown. */
  private double[] clearances = {};

  SafeDisc(Zones zones, Vicinity vicinity, Visits visits) {
    super(zones.metric);
    this.zones = zones;
    this.vicinity = vicinity;
    this.visits = visits;
  }

  boolean contains(double x, double y) {
    double moved = length(east(x), north(y));
    return moved + error(moved, moved) < radius;
  }

  /** An upper bound on the distance from the disc's centre. */
  private double distanceTo(double x, double y) {
    double rough = length(east(x), north(y));
    double bound = rough + error(rough, rough);
    if (bound < Double.POSITIVE_INFINITY) {
      return bound;
    }
    double exact = zones.origin.at(x, y).distance(centreX(), centreY());
    return exact + zones.origin.roundingError(exact);
  }

  /** Whether the vicinity has changed since the last move. */
  @SuppressWarnings("ReferenceEquality") // The vicinity then has a new array.
  boolean isOutdated() {
    return places != vicinity.places();
  }

  /**
   * Moves the centre, and returns whether the places within their limits may have changed. The disc
   * is empty until {@link #fit}.
   */
  boolean moveTo(double x, double y) {
    boolean changed = isOutdated();
    if (changed) {
      startFromVicinity();
    }
    double moved = distanceTo(x, y);
    centreOn(x, y);
    radius = 0;
    for (int i = 0; i < clearances.length; i++) {
      double before = clearances[i];
      double left = Math.abs(before) - moved;
      clearances[i] = left > 0 ? Math.copySign(left, before) : measure(i);
      changed |= Double.isNaN(before) || (before > 0) != (clearances[i] > 0);
    }
    return changed;
  }

  private double measure(int index) {
    if (outlines[index] == null) {
      outlines[index] = zones.clearances.outlineOf(places[index]);
    }
    return zones.clearance(
        places[index], outlines[index], centreX(), centreY(), visits.limit(places[index]));
  }

  private void startFromVicinity() {
    centreOn(vicinity.x(), vicinity.y());
    places = vicinity.places();
    clearances = new double[places.length];
    outlines = new ProjectedOutline[places.length];
    for (int i = 0; i < places.length; i++) {
      double bound = vicinity.bound(i);
      double beyond =
          bound
              - visits.limit(places[i])
              - 4 * zones.origin.roundingError(vicinity.x(), vicinity.y(), bound);
      clearances[i] = beyond > 0 ? beyond : Double.NaN;
    }
  }

  /** A distance from the centre within which the vicinity lacks no place. */
  double knownRadius() {
    return vicinity.radius()
        - distanceTo(vicinity.x(), vicinity.y())
        - 4 * zones.origin.roundingError(centreX(), centreY(), vicinity.radius());
  }

  /** The places that are within their limits, as seen from the centre. */
  List<Place> placesWithin() {
    List<Place> within = new ArrayList<>(0);
    for (int i = 0; i < places.length; i++) {
      if (clearances[i] <= 0) {
        within.add(places[i]);
      }
    }
    return within;
  }

  /**
   * Extends the disc to the nearest border, or to where a place outside the vicinity could join.
   */
  void fit(double within) {
    radius = knownRadius() - within;
    for (double clearance : clearances) {
      radius = Math.min(radius, Math.abs(clearance));
    }
  }

  /** Has every place measured at the next position, as when their ranks matter too. */
  void forget() {
    radius = 0;
    Arrays.fill(clearances, Double.NaN);
  }

  void release() {
    radius = 0;
    places = new Place[0];
    clearances = new double[0];
    outlines = new ProjectedOutline[0];
  }

  @Nullable RegionSummary summary() {
    return radius > 0
        ? new RegionSummary(
            /* box= */ null,
            /* hasDisc= */ true,
            new Point(centreX(), centreY()),
            /* innerRadius= */ 0,
            radius,
            places.length,
            /* streets= */ 0)
        : null;
  }
}
