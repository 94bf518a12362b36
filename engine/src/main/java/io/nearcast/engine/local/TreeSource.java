package io.nearcast.engine.local;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.region.RegionSource;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Place;
import io.nearcast.index.geometry.LocalProjection;
import io.nearcast.index.search.BoundsSearch;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Finds neighbours in this process's own tree, and patches regions as places change. */
public final class TreeSource extends RegionSource {
  final Places places;

  /** Caches filter results for the place change that the trackers are checking in turn. */
  final ChangeView currentChange;

  /** A scratch projection, which a tracker centres on its user. */
  final LocalProjection projection;

  final BoundsSearch boundsSearch;

  private @Nullable RegionFinder finder;
  private @Nullable NearestFinder nearest;

  /** Gives the current version of a former member, or null if it is gone. */
  final Function<Place, @Nullable Place> lookUp;

  /** Scans that begin at about the same time share a snapshot, for as long as one needs it. */
  private WeakReference<List<Place>> lastSnapshot = new WeakReference<>(null);

  private long lastSnapshotVersion;

  /** All places as they were after {@code version} changes. */
  record Snapshot(List<Place> places, long version) {}

  public TreeSource(Places places, EngineSettings settings) {
    super(places, settings);
    this.places = places;

    projection = new LocalProjection(places.metric());
    boundsSearch = new BoundsSearch(places.metric(), origin, costs().work);
    currentChange = new ChangeView(places.metric());
    lookUp = member -> find(member.id()).orElse(null);
  }

  /** Returns a recent copy of all places. The caller holds the read lock. */
  Snapshot snapshot() {
    List<Place> all = lastSnapshot.get();
    if (all == null || places.version() - lastSnapshotVersion > all.size() / 64) {
      all = places.index().all();
      lastSnapshot = new WeakReference<>(all);
      lastSnapshotVersion = places.version();
    }
    // A shared snapshot is charged too, so that costs do not depend on garbage collection.
    costs().otherSteps += all.size();
    return new Snapshot(all, lastSnapshotVersion);
  }

  private Optional<Place> find(String id) {
    return places.read(index -> Optional.ofNullable(index.get(id)));
  }

  NearestFinder nearest() {
    if (nearest == null) {
      nearest = new NearestFinder(places.index(), origin, costs().work);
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
  public QueryTracker track(TrackedQuery tracked) {
    return new TreeTracker(this, tracked);
  }

  @Override
  public QueryTracker trackByBounds(TrackedQuery tracked) {
    return new BoundsTracker(this, tracked);
  }

  @Override
  public CompletableFuture<Optional<Place>> currentVersion(String id) {
    return CompletableFuture.completedFuture(find(id));
  }

  @Override
  public long lastChangeTime(String id) {
    return places.lastChangeTime(id);
  }
}
