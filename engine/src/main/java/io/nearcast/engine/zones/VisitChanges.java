package io.nearcast.engine.zones;

import io.nearcast.engine.live.Versions;
import io.nearcast.engine.source.NeighbourSource;
import io.nearcast.index.Place;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Dates the visits that are about to begin or end because places have changed, by the times of
 * those places' last changes. Its methods return {@link Versions#NO_TIME} if they find no time.
 */
final class VisitChanges {
  private final NeighbourSource source;
  private final Vicinity vicinity;
  private final Visits visits;
  private final List<Place> next;
  private final List<String> arriving = new ArrayList<>();

  /** Compares the visits with the places that will be the visits next. */
  VisitChanges(NeighbourSource source, Vicinity vicinity, Visits visits, List<Place> next) {
    this.source = source;
    this.vicinity = vicinity;
    this.visits = visits;
    this.next = next;
    for (Place place : next) {
      if (visits.since(place.id()) == null) {
        arriving.add(place.id());
      }
    }
  }

  /**
   * The time of the latest change that lets a visit begin: that of its own place, or of a place
   * that makes room for it among the k.
   */
  long latestArrival(int k) {
    boolean neededRoom = !arriving.isEmpty() && visits.all().size() + arriving.size() > k;
    return Math.max(latestOf(arriving), neededRoom ? latestOf(leaving()) : Versions.NO_TIME);
  }

  /** The time of the latest change that begins or ends a visit, if all of them are known. */
  long latest() {
    List<String> ids = new ArrayList<>(arriving);
    ids.addAll(leaving());
    return ids.stream().anyMatch(id -> source.lastChangeTime(id) == Versions.NO_TIME)
        ? Versions.NO_TIME
        : latestOf(ids);
  }

  /** The places whose visits end, except those that are unchanged and only outranked. */
  private List<String> leaving() {
    Set<String> staying = next.stream().map(Place::id).collect(Collectors.toSet());
    return visits.all().stream()
        .filter(visit -> !staying.contains(visit.id) && !vicinity.holdsSame(visit.place))
        .map(visit -> visit.id)
        .toList();
  }

  private long latestOf(List<String> ids) {
    long latest = Versions.NO_TIME;
    for (String id : ids) {
      latest = Math.max(latest, source.lastChangeTime(id));
    }
    return latest;
  }
}
