package io.nearcast.engine.zones;

import io.nearcast.index.Place;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/**
 * Looks up the visited places that a new {@link Vicinity} lacks. That tells a deleted place from
 * one that has moved away, and keeps the visit to one that is still within.
 */
final class MissingPlaces {
  private final Zones zones;
  private final Vicinity vicinity;
  private final Map<String, CompletableFuture<Optional<Place>>> lookups = new HashMap<>();

  /** Starts a lookup for each wanted visit whose place is missing. */
  @SuppressWarnings("FutureReturnValueIgnored") // Marking a query dirty does not fail.
  MissingPlaces(
      Zones zones,
      Vicinity vicinity,
      Collection<Visits.Visit> visits,
      Predicate<Visits.Visit> wanted,
      Runnable onArrival) {
    this.zones = zones;
    this.vicinity = vicinity;

    for (Visits.Visit visit : visits) {
      if (!vicinity.holdsSame(visit.place) && !vicinity.holds(visit.id) && wanted.test(visit)) {
        CompletableFuture<Optional<Place>> lookup = zones.source.currentVersion(visit.id);
        lookups.put(visit.id, lookup);
        if (!lookup.isDone()) {
          lookup.thenRun(onArrival);
        }
      }
    }
  }

  boolean haveArrived() {
    return lookups.values().stream().allMatch(CompletableFuture::isDone);
  }

  /** Adds those that still match the filter to the vicinity. */
  void addToVicinity(long time) {
    for (CompletableFuture<Optional<Place>> lookup : lookups.values()) {
      Place place = lookup.join().filter(vicinity.filter()::accepts).orElse(null);
      if (place != null) {
        vicinity.add(place);
        if (zones.distance(place, vicinity.x(), vicinity.y()) < vicinity.radius()) {
          vicinity.markDirty(
              time); // The search has missed it while it changed, so it must be repeated.
        }
      }
    }
  }

  boolean isDeleted(String id) {
    CompletableFuture<Optional<Place>> lookup = lookups.get(id);
    return lookup != null && lookup.join().isEmpty();
  }

  boolean wasLookedUp(String id) {
    return lookups.containsKey(id);
  }
}
