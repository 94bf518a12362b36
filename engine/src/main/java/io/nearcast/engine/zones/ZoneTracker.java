package io.nearcast.engine.zones;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Result;
import io.nearcast.engine.Zone;
import io.nearcast.engine.ZoneEvents;
import io.nearcast.engine.live.Versions;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.RegionSummary;
import io.nearcast.engine.source.SavedVisits;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one zone query's answer, and finds its events. It evaluates every position: the caller must
 * not give the user a new one while the tracker {@link #isBehind}.
 *
 * <p>An update takes one of two steps, either of which may have to wait for places. If places have
 * changed, it first evaluates them at the previous position. Then it evaluates the move. So each
 * exit has one cause.
 */
final class ZoneTracker implements QueryTracker {
  /**
   * With this many, the largest result still fits in a Kafka record. More go in further results.
   */
  private static final int CROSSINGS_PER_RESULT = 100;

  private static final long NO_POSITION = Long.MIN_VALUE;

  private enum Step {
    NONE,
    CHANGES,
    MOVE
  }

  private final Zones zones;
  private final TrackedQuery tracked;
  private final Zone zone;
  private final Visits visits;
  private final Vicinity vicinity;
  private final SafeDisc disc;

  /** The last position that was evaluated. Its x is NaN before the first. */
  private double x = Double.NaN;

  private double y;
  private long positionTime;

  /** The step that is under way, with its time and its searches that may be waiting. */
  private Step step = Step.NONE;

  private long stepTime;
  private boolean vicinityIsNew;
  private boolean visitsMayDiffer;
  private @Nullable CrossingSearch crossings;
  private @Nullable MissingPlaces missing;

  /** The crossings that no result has reported yet. */
  private List<String> crossed = List.of();

  /** Whether the visits come from a restore or an earlier query, and are not checked yet. */
  private boolean inherited;

  private boolean queryWasEdited;
  private boolean snapshotDue;

  /** What {@link #takeUnsaved} last returned, besides the visits. */
  private boolean everSaved;

  private boolean savedAsBehind;

  ZoneTracker(Zones zones, TrackedQuery tracked, Zone zone) {
    this.zones = zones;
    this.tracked = tracked;
    this.zone = zone;
    visits = new Visits(zone, tracked.query().tolerance());
    vicinity = new Vicinity(zones, tracked, zone.within() + tracked.query().tolerance());
    disc = new SafeDisc(zones, vicinity, visits);
  }

  @Override
  public void catchUp(BooleanSupplier pause) {
    zones.source.catchUp(pause);
  }

  @Override
  public @Nullable Answer update(long time, boolean mustAnswer) {
    // A stale vicinity has made the query dirty, so most positions need not look at it.
    if (step == Step.NONE && (inherited || (mustAnswer && vicinity.isStale()))) {
      step = Step.CHANGES;
      stepTime = vicinity.isStale() ? changeTime() : time;
      vicinity.unload();
    } else if (step == Step.NONE
        && disc.contains(tracked.x(), tracked.y())
        && (zone.dwell() == null || !visits.isJoinDue(tracked.positionTime()))) {
      zones.costs.regionHits++;
      takePosition();
      return mustAnswer ? answer(time) : null;
    }
    if (step == Step.CHANGES) {
      if (!locate(x, y)) {
        return null;
      }
      boolean changed = updateVisits(x, y, NO_POSITION);
      inherited = queryWasEdited = false;
      // The move comes next even if places change again, which could otherwise go on for ever.
      step = Step.MOVE;
      if (!hasNewPosition()) {
        endStep();
      }
      if (changed || step == Step.NONE) {
        return answer(stepTime);
      }
    }
    return move(time, mustAnswer);
  }

  private @Nullable Answer move(long time, boolean mustAnswer) {
    step = Step.MOVE;
    boolean first = Double.isNaN(x);
    int searches = vicinity.searches();
    if (crossings == null && zone.crossings() && !first) {
      crossings =
          new CrossingSearch(
              zones, vicinity, visits, new Point(x, y), new Point(tracked.x(), tracked.y()));
    }
    if ((crossings != null && !crossings.advance(tracked)) || !locate(tracked.x(), tracked.y())) {
      return null;
    }
    boolean changed = updateVisits(tracked.x(), tracked.y(), tracked.positionTime());
    crossed = crossings == null ? List.of() : crossings.ids();
    crossings = null;
    takePosition();
    zones.costs.regionHits += searches == vicinity.searches() ? 1 : 0;
    endStep();
    return changed || mustAnswer || hasEvents() ? answer(first ? time : positionTime) : null;
  }

  /** Places that changed while the step was waiting need another step. */
  private void endStep() {
    step = Step.NONE;
    if (vicinity.isStale()) {
      tracked.markDirty(vicinity.changedAt());
    }
  }

  /**
   * A dwell must not start before the user's last position, as the user may have been elsewhere
   * until then. Nor must an unrelated place's old time date a visit back beyond that position.
   */
  private long changeTime() {
    return zone.dwell() != null || zones.source.mixesChangeTimes()
        ? Math.max(vicinity.changedAt(), positionTime)
        : vicinity.changedAt();
  }

  /**
   * The time of the events that changed places cause. The step's own time is not enough: it is that
   * of the first change nearby, which may be an older one to another place, or that of a restore.
   */
  private long timeOfChanges(VisitChanges changes) {
    long latest =
        inherited && !queryWasEdited && positionTime != NO_POSITION
            ? changes.latest()
            : Versions.NO_TIME;
    return latest == Versions.NO_TIME
        ? Math.max(stepTime, changes.latestArrival(tracked.query().k()))
        : Math.max(latest, positionTime);
  }

  private boolean hasNewPosition() {
    return x != tracked.x() || y != tracked.y() || positionTime != tracked.positionTime();
  }

  private void takePosition() {
    x = tracked.x();
    y = tracked.y();
    positionTime = tracked.positionTime();
  }

  /** Centres the disc on a location, with all places that matter there. Returns false to wait. */
  private boolean locate(double atX, double atY) {
    long time = step == Step.CHANGES ? stepTime : tracked.positionTime();
    while (missing == null && !(vicinity.isLoaded() && vicinitySuffices(atX, atY))) {
      if (vicinity.isLoaded() && vicinity.isCentredOn(atX, atY)) {
        vicinity.widen(tracked.query().k());
      }
      double move = Double.isNaN(x) ? 0 : zones.origin.at(atX, atY).distance(x, y);
      if (!vicinity.load(atX, atY, move, time)) {
        return false;
      }
    }
    if (missing == null && vicinityIsNew && !visits.all().isEmpty()) {
      missing =
          new MissingPlaces(
              zones, vicinity, visits.all(), mayLast(atX, atY), () -> tracked.markDirty(time));
    }
    if (missing != null) {
      if (!missing.haveArrived()) {
        return false;
      }
      missing.addToVicinity(time);
      disc.moveTo(atX, atY);
    }
    return true;
  }

  /** Whether no place outside the vicinity could be a new member. */
  private boolean vicinitySuffices(double atX, double atY) {
    vicinityIsNew |= disc.isOutdated();
    visitsMayDiffer |= disc.moveTo(atX, atY);
    double known = disc.knownRadius();
    int k = tracked.query().k();
    return known > zone.within()
        || vicinity.holdsNearest(k, atX, atY)
        || (vicinity.places().length >= k
            && disc.placesWithin().stream()
                    .filter(place -> zones.distance(place, atX, atY) < known)
                    .count()
                >= k);
  }

  /** After a move, a place that the user has plainly left needs no lookup. */
  private Predicate<Visits.Visit> mayLast(double atX, double atY) {
    if (step == Step.CHANGES) {
      return visit -> true;
    }
    boolean outranked =
        disc.knownRadius() <= zone.within() && disc.placesWithin().size() >= tracked.query().k();
    return visit -> !outranked && wasWithin(visit, atX, atY);
  }

  /** Whether the place, as it was last seen, is within its limit of a location. */
  private boolean wasWithin(Visits.Visit visit, double atX, double atY) {
    return visit.place != null
        && zones.clearance(visit.place, atX, atY, visits.limit(visit.place)) <= 0;
  }

  /** Returns whether the members have changed. If places have changed, it also dates the step. */
  private boolean updateVisits(double atX, double atY, long newPositionTime) {
    boolean changed = false;
    boolean crowded = false;
    if (visitsMayDiffer || step == Step.CHANGES || visits.isJoinDue(newPositionTime)) {
      List<Place> within = disc.placesWithin();
      int k = tracked.query().k();
      crowded = within.size() > k;
      List<Place> nearest = crowded ? zones.nearestFirst(within, atX, atY).subList(0, k) : within;
      long since = newPositionTime;
      if (step == Step.CHANGES) {
        stepTime = timeOfChanges(new VisitChanges(zones.source, vicinity, visits, nearest));
        since = queryWasEdited ? positionTime : stepTime;
      }
      changed = visits.update(nearest, since, newPositionTime, visit -> whyGone(visit, atX, atY));
      vicinity.fitCapacity();
    }
    if (crowded) {
      disc.forget();
    } else {
      disc.fit(zone.within());
    }
    visitsMayDiffer = vicinityIsNew = false;
    missing = null;
    return changed;
  }

  private ZoneEvents.Reason whyGone(Visits.Visit visit, double atX, double atY) {
    if (missing != null && missing.isDeleted(visit.id)) {
      return ZoneEvents.Reason.DELETED;
    }
    if (step == Step.CHANGES) {
      return queryWasEdited ? ZoneEvents.Reason.ENDED : ZoneEvents.Reason.CHANGED;
    }
    // The search for this position may also have met a change that was not reported yet.
    Place current = vicinity.find(visit.id);
    boolean differs =
        current == null
            ? missing != null && missing.wasLookedUp(visit.id)
            : !current.equals(visit.place);
    return differs && wasWithin(visit, atX, atY)
        ? ZoneEvents.Reason.CHANGED
        : ZoneEvents.Reason.LEFT;
  }

  private Answer answer(long time) {
    snapshotDue = false;
    zones.answer.clear(x, y);
    for (Visits.Visit visit : visits.all()) {
      if (visit.member) {
        zones.answer.add(requireNonNull(visit.place));
      }
    }
    return zones.answer.asOf(time, Function.identity());
  }

  @Override
  public boolean awaitsPlaces() {
    return step != Step.NONE;
  }

  @Override
  public boolean isBehind() {
    return snapshotDue || hasNewPosition();
  }

  @Override
  public Result describe(Result result) {
    if (result.type() == Result.Type.END) {
      visits.endAll();
    }
    // An erased place is removed without an update, so its visit is still there.
    visits.end(result.removed(), ZoneEvents.Reason.DELETED);
    List<String> reported = crossed.subList(0, Math.min(crossed.size(), CROSSINGS_PER_RESULT));
    crossed =
        reported.size() == crossed.size()
            ? List.of()
            : crossed.subList(reported.size(), crossed.size());
    return result.withZoneEvents(visits.report(result, List.copyOf(reported)));
  }

  @Override
  public @Nullable Long since(String id) {
    return visits.since(id);
  }

  @Override
  public boolean hasEvents() {
    return !crossed.isEmpty();
  }

  @Override
  public void continueFrom(QueryTracker before) {
    if (before instanceof ZoneTracker earlier && !Double.isNaN(earlier.x)) {
      visits.continueFrom(earlier.visits);
      x = earlier.x;
      y = earlier.y;
      positionTime = earlier.positionTime;
      inherited = snapshotDue = true;
      queryWasEdited = !tracked.query().equals(earlier.tracked.query());
    }
  }

  @Override
  public @Nullable SavedVisits save() {
    return Double.isNaN(x) ? null : save(/* whole= */ true);
  }

  private SavedVisits save(boolean whole) {
    return visits.save(whole, hasNewPosition() ? new Point(x, y) : null, snapshotDue);
  }

  @Override
  public @Nullable SavedVisits takeUnsaved() {
    boolean behind = isBehind();
    if ((everSaved && !behind && !savedAsBehind && !visits.hasUnsaved()) || Double.isNaN(x)) {
      return null;
    }

    SavedVisits change = save(/* whole= */ !everSaved);
    visits.markSaved();

    everSaved = true;
    savedAsBehind = behind;
    return change;
  }

  /**
   * The stored state says whether a snapshot is due, since a needless one would repeat the enters.
   */
  @Override
  public boolean restore(@Nullable SavedVisits saved, boolean snapshots) {
    if (saved == null) {
      return true;
    }
    visits.restore(saved.since(), tracked.memberIds());
    takePosition();
    if (saved.previous() != null) {
      x = saved.previous().x();
      y = saved.previous().y();
      positionTime = NO_POSITION;
    }
    inherited = true;
    snapshotDue = saved.snapshotDue();
    return snapshotDue;
  }

  @Override
  public void resume(long now) {
    tracked.markDirty(hasNewPosition() ? tracked.positionTime() : now);
  }

  /** Does nothing, because the members sent are always the tracker's own. */
  @Override
  public void forceRanking() {}

  @Override
  public @Nullable RegionSummary regionSummary() {
    return disc.summary();
  }

  @Override
  public int searches() {
    return vicinity.searches();
  }

  @Override
  public void release() {
    vicinity.release();
    disc.release();
    visits.clear();
    x = Double.NaN;
    step = Step.NONE;
    crossings = null;
    missing = null;
    crossed = List.of();
    inherited = queryWasEdited = snapshotDue = everSaved = visitsMayDiffer = vicinityIsNew = false;
  }
}
