package io.nearcast.engine.paged;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.region.RegionSource;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Place;
import io.nearcast.index.geometry.QueryPoint;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Finds neighbours among sharded places. A changed page drops the safe regions near it. */
public final class PagedSource extends RegionSource {
  final PageRequests requests;

  /** A scratch point, which a tracker moves to the centre of the disc it watches for changes. */
  final QueryPoint watchCentre;

  public PagedSource(PageRequests requests, EngineSettings settings) {
    super(requests.directory.entries, settings);
    this.requests = requests;
    watchCentre = QueryPoint.of(requests.directory.entries.metric());
  }

  @Override
  public QueryTracker track(TrackedQuery tracked) {
    return new PagedTracker(this, tracked);
  }

  /** A page has one time for all of its places. */
  @Override
  public boolean mixesChangeTimes() {
    return true;
  }

  @Override
  public CompletableFuture<Optional<Place>> currentVersion(String id) {
    return requests.lookups.start(id, costs());
  }
}
