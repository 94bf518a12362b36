package io.nearcast.roads.standing;

import io.nearcast.engine.Travel;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.NeighbourSource;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Place;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** Answers one engine's travel queries, and delegates the straight-line ones. Modes load lazily. */
final class RoadSource implements NeighbourSource {
  final Answer answer = Answer.ofTrips();

  private final NeighbourSource straightLine;
  private final Function<Travel.Mode, RoadPlaces> places;
  private final Map<Travel.Mode, ModeSource> modes = new ConcurrentSkipListMap<>();
  private long pathTreeBytes;

  RoadSource(NeighbourSource straight, Function<Travel.Mode, RoadPlaces> places, long regionBytes) {
    this.straightLine = straight;
    this.places = places;
    resize(regionBytes);
  }

  @Override
  public QueryTracker track(TrackedQuery tracked) {
    Travel travel = tracked.query().travel();
    return travel == null
        ? straightLine.track(tracked)
        : new RoadTracker(
            this,
            modes.computeIfAbsent(
                travel.mode(),
                mode -> new ModeSource(places.apply(mode), costs(), this::spareBytes)),
            tracked,
            travel);
  }

  private long spareBytes() {
    return pathTreeBytes - modes.values().stream().mapToLong(ModeSource::bytes).sum();
  }

  @Override
  public void catchUp(BooleanSupplier pause) {
    straightLine.catchUp(pause);
    modes.values().forEach(mode -> mode.catchUp(pause));
  }

  @Override
  public long lag() {
    return Math.max(
        straightLine.lag(), modes.values().stream().mapToLong(ModeSource::lag).max().orElse(0));
  }

  /** Splits the memory evenly between path trees and straight-line safe regions. */
  @Override
  public void resize(long bytes) {
    pathTreeBytes = bytes / 2;
    straightLine.resize(bytes / 2);
  }

  @Override
  public Costs costs() {
    return straightLine.costs();
  }

  @Override
  public QueryTracker trackByBounds(TrackedQuery tracked) {
    return straightLine.trackByBounds(tracked);
  }

  @Override
  public CompletableFuture<Optional<Place>> currentVersion(String id) {
    return straightLine.currentVersion(id);
  }

  @Override
  public long lastChangeTime(String id) {
    return straightLine.lastChangeTime(id);
  }
}
