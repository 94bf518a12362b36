package io.nearcast.engine.zones;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Result;
import io.nearcast.engine.Zone;
import io.nearcast.engine.ZoneEvents;
import io.nearcast.engine.live.Deadlines;
import io.nearcast.engine.source.SavedVisits;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The places that a zone query's user is within, each with the time at which that began. A visit is
 * a member once it has lasted for the query's dwell.
 */
final class Visits {
  private final double within;
  private final double tolerance;
  private final long dwellMillis;
  private final Map<String, Visit> byId = new LinkedHashMap<>();

  /** The earliest time at which a visit has lasted for the dwell. */
  private long nextJoin = Deadlines.NEVER;

  /** The exits that no result has reported yet. */
  private final List<ZoneEvents.Exit> exits = new ArrayList<>(0);

  /** The ids of the visits that began or ended since they were last saved. */
  private @Nullable Set<String> unsaved;

  private int round;

  static final class Visit {
    final String id;
    final long since;
    boolean member;

    /** The place as it was last seen; null after a restore. */
    @Nullable Place place;

    /** The last round of {@link Visits#update} in which the place was within. */
    private int round;

    private Visit(String id, long since) {
      this.id = id;
      this.since = since;
    }
  }

  Visits(Zone zone, double tolerance) {
    within = zone.within();
    this.tolerance = tolerance;
    dwellMillis = zone.dwell() == null ? 0 : zone.dwell().toMillis();
  }

  Collection<Visit> all() {
    return byId.values();
  }

  boolean isMember(String id) {
    Visit visit = byId.get(id);
    return visit != null && visit.member;
  }

  @Nullable Long since(String id) {
    Visit visit = byId.get(id);
    return visit == null ? null : visit.since;
  }

  /** The greatest distance at which the place counts as within. Only members get the tolerance. */
  double limit(Place place) {
    return tolerance > 0 && isMember(place.id()) ? within + tolerance : within;
  }

  boolean isJoinDue(long positionTime) {
    return positionTime >= nextJoin;
  }

  /**
   * Makes these places the visits, and returns whether a member came, went or is a new version.
   *
   * @param since the start of the new visits
   * @param positionTime the time of a new position, or {@code Long.MIN_VALUE} if only places
   *     changed
   */
  @SuppressWarnings(
      "ReferenceEquality") // Equal versions are told apart later, when a delta is built.
  boolean update(
      List<Place> places,
      long since,
      long positionTime,
      Function<Visit, ZoneEvents.Reason> whyGone) {
    boolean changed = false;
    round++;
    nextJoin = Deadlines.NEVER;
    for (Place place : places) {
      Visit visit = byId.get(place.id());
      if (visit == null) {
        visit = begin(place.id(), since);
      }
      long joinsAt = Deadlines.after(visit.since, dwellMillis);
      boolean member = visit.member || dwellMillis == 0 || positionTime >= joinsAt;
      changed |= member && (!visit.member || visit.place != place);
      nextJoin = member ? nextJoin : Math.min(nextJoin, joinsAt);
      visit.member = member;
      visit.place = place;
      visit.round = round;
    }
    if (byId.size() > places.size()) {
      for (Visit visit : List.copyOf(byId.values())) {
        if (visit.round != round) {
          changed |= visit.member;
          end(visit, whyGone);
        }
      }
    }
    return changed;
  }

  private Visit begin(String id, long since) {
    Visit visit = new Visit(id, since);
    byId.put(id, visit);
    markUnsaved(id);
    return visit;
  }

  private void end(Visit visit, Function<Visit, ZoneEvents.Reason> whyGone) {
    if (visit.member) {
      exits.add(new ZoneEvents.Exit(visit.id, whyGone.apply(visit), visit.since));
    }
    byId.remove(visit.id);
    markUnsaved(visit.id);
  }

  /** Ends the visits to these places, where there is one. */
  void end(Collection<String> ids, ZoneEvents.Reason reason) {
    for (String id : ids) {
      Visit visit = byId.get(id);
      if (visit != null) {
        end(visit, any -> reason);
      }
    }
  }

  void endAll() {
    end(List.copyOf(byId.keySet()), ZoneEvents.Reason.ENDED);
  }

  private void markUnsaved(String id) {
    if (unsaved == null) {
      unsaved = new LinkedHashSet<>(4);
    }
    unsaved.add(id);
  }

  /** Gives the starts of a result's places, and the exits so far. */
  ZoneEvents report(Result result, List<String> crossed) {
    Map<String, Long> since = new LinkedHashMap<>();
    for (List<Neighbour> members : List.of(result.added(), result.updated())) {
      for (Neighbour member : members) {
        since.put(member.id(), requireNonNull(byId.get(member.id())).since);
      }
    }
    exits.sort(Comparator.comparing(ZoneEvents.Exit::id));
    ZoneEvents events =
        new ZoneEvents(Collections.unmodifiableMap(since), List.copyOf(exits), crossed);
    exits.clear();
    return events;
  }

  boolean hasUnsaved() {
    return unsaved != null;
  }

  SavedVisits save(boolean whole, @Nullable Point previous, boolean snapshotDue) {
    Map<String, Long> since = new LinkedHashMap<>();
    List<String> ended = new ArrayList<>(0);
    for (String id :
        whole ? byId.keySet() : Objects.requireNonNullElse(unsaved, Set.<String>of())) {
      Visit visit = byId.get(id);
      if (visit == null) {
        ended.add(id);
      } else {
        since.put(id, visit.since);
      }
    }
    return new SavedVisits(whole, since, ended, previous, snapshotDue);
  }

  void markSaved() {
    unsaved = null;
  }

  void restore(Map<String, Long> since, Set<String> members) {
    since.forEach((id, time) -> begin(id, time).member = members.contains(id));
  }

  void continueFrom(Visits before) {
    byId.putAll(before.byId);
    round = before.round;
  }

  void clear() {
    byId.clear();
    exits.clear();
    unsaved = null;
    nextJoin = Deadlines.NEVER;
  }
}
