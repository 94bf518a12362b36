package io.nearcast.engine.paged;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.region.RegionSource;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.geometry.QueryPoint;

/**
 * Finds neighbours among pages that lie elsewhere. Each change is to a page, so nothing is patched.
 */
public final class PagedSource extends RegionSource {
  final PageRequests pager;

  /** For a query to move to its own disc. */
  final QueryPoint atWatch;

  public PagedSource(PageRequests pager, EngineSettings settings) {
    super(pager.directory.entries, settings);
    this.pager = pager;
    atWatch = QueryPoint.of(pager.directory.entries.metric());
  }

  @Override
  public QueryTracker track(TrackedQuery watcher) {
    return new PagedTracker(this, watcher);
  }
}
