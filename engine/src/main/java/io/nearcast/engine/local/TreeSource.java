package io.nearcast.engine.local;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.region.RegionSource;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.geometry.LocalProjection;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Finds neighbours in this process's own tree, and patches regions as places change. */
public final class TreeSource extends RegionSource {
  final Places places;

  final ChangeView change;

  /** For a query to centre on its user. */
  final LocalProjection chart;

  private @Nullable RegionFinder finder;
  private @Nullable NearestFinder nearest;
  final Function<Place, @Nullable Place> lookUp;

  /** Scans that begin at about the same time share one, for as long as any of them needs it. */
  private WeakReference<List<Place>> lastSnapshot = new WeakReference<>(null);

  private long lastSnapshotVersion;

  /** All places as they were after so many changes. */
  record Snapshot(List<Place> places, long version) {}

  public TreeSource(Places places, EngineSettings settings) {
    super(places, settings);
    this.places = places;

    chart = new LocalProjection(places.metric());
    change = new ChangeView(places.metric());
    lookUp =
        member -> places.read(index -> Optional.ofNullable(index.get(member.id()))).orElse(null);
  }

  /** Until the first search, places are only collected, to be indexed in one bulk load. */
  PlaceIndex index() {
    return places.index();
  }

  /** The caller holds the read lock. */
  Snapshot snapshot() {
    List<Place> all = lastSnapshot.get();
    if (all == null || places.version() - lastSnapshotVersion > all.size() / 64) {
      all = new ArrayList<>(index().all()); // Filling a typed array would read every place.
      lastSnapshot = new WeakReference<>(all);
      lastSnapshotVersion = places.version();
    }
    costs().otherSteps +=
        all.size(); // Also for a shared one, so that the collector has no say in the costs.
    return new Snapshot(all, lastSnapshotVersion);
  }

  NearestFinder nearest() {
    if (nearest == null) {
      nearest = new NearestFinder(index(), probe, costs().work);
    }
    return nearest;
  }

  RegionFinder finder() {
    if (finder == null) {
      finder = new RegionFinder(places.index(), this);
    }
    return finder;
  }

  @Override
  public QueryTracker track(TrackedQuery watcher) {
    return new TreeTracker(this, watcher);
  }
}
