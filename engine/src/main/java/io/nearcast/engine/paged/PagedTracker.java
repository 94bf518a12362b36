package io.nearcast.engine.paged;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Query;
import io.nearcast.engine.Strategy;
import io.nearcast.engine.filter.PropertyIndex;
import io.nearcast.engine.live.PlaceChanges;
import io.nearcast.engine.region.Region;
import io.nearcast.engine.region.RegionCaps;
import io.nearcast.engine.region.RegionTracker;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Tracks one query over sharded places, whose pages it may have to wait for.
 *
 * <p>A search is finished for the position at which it began, even if the user has moved on, and
 * the newest position is taken up next. Starting again at each position could starve a slow search
 * for ever.
 */
final class PagedTracker extends RegionTracker<PagedSource> {
  /** A search, with the position and the time that it is for. */
  private record Waiting(
      PageRequests.ActiveSearch active, Point from, long positionTime, long time) {}

  private @Nullable Waiting waiting;

  PagedTracker(PagedSource source, TrackedQuery tracked) {
    super(source, tracked);
  }

  @Override
  protected @Nullable Answer search(long time) {
    Waiting search = waiting == null ? begin(time) : waiting;
    PagedSearch.Found found = search.active().poll();
    waiting = found == null ? search : null;
    return found == null ? null : finish(search, found);
  }

  @Override
  public boolean awaitsPlaces() {
    return waiting != null;
  }

  private Waiting begin(long time) {
    countSearch();
    drop();
    Query query = tracked.query();
    int setting = source.settings.regionCap();
    // A tolerance lets members stay a little beyond the k-th place, so they are looked up too.
    PagedSearch.Needs needs =
        new PagedSearch.Needs(
            query.k(),
            RegionCaps.of(
                setting == EngineSettings.NO_CAP ? EngineSettings.AUTOMATIC_CAP : setting,
                query.k()),
            query.maxDistance(),
            query.tolerance(),
            query.tolerance() == 0 ? Set.of() : tracked.memberIds());
    Point from = new Point(tracked.x(), tracked.y());
    return new Waiting(
        source.requests.startSearch(
            from,
            tracked.filter().minDistance(query.minDistance()).maxDistance(RegionCaps.radius(query)),
            needs,
            source.costs(),
            () -> tracked.markDirty(time)),
        from,
        tracked.positionTime(),
        time);
  }

  private Answer finish(Waiting search, PagedSearch.Found found) {
    Query query = tracked.query();
    Point from = search.from();
    Region region = new Region(source.requests.directory.entries.metric());
    region.reset(from.x(), from.y());
    found.candidates().forEach(region::add);
    region.trim();
    double radius = Math.min(found.radius(), RegionCaps.radius(query));
    region.boundBy(radius);
    if (query.minDistance() > 0) {
      region.makeRing(query.minDistance());
    }
    source.ranker.rank(region, query, from.x(), from.y(), source.answer);
    if (!found.stale() && source.settings.strategy() != Strategy.REPEAT) {
      keep(region);
    }
    watch(found.version(), from.x(), from.y(), radius, PropertyIndex.Selection.ALL);
    if (search.positionTime() != tracked.positionTime()
        || !search.from().equals(new Point(tracked.x(), tracked.y()))) {
      tracked.markDirty(tracked.positionTime());
    } else if (found.stale()) {
      tracked.markDirty(found.changedAt().orElse(search.time()));
    }
    return source.answer.asOf(search.time(), member -> found.members().get(member.id()));
  }

  /** A former member is still current, as any change to it would have dropped the region. */
  @Override
  protected Function<Place, @Nullable Place> lookUp() {
    return member -> member;
  }

  /** Drops the region if a page near it changed. A waiting search checks its pages when it ends. */
  @Override
  protected boolean apply(PlaceChanges.Change change) {
    moveToCentre(source.watchCentre);
    boolean touched = waiting == null && (reaches(change.before()) || reaches(change.after()));
    if (touched) {
      drop();
    }
    return touched;
  }

  private boolean reaches(@Nullable Place page) {
    return page != null
        && source.watchCentre.minDistance(page.bounds())
            <= watchedRadius() + source.watchCentre.roundingError(watchedRadius());
  }

  /** Uses the time of the latest position, which may not have been answered before the restore. */
  @Override
  public void resume(long now) {
    tracked.markDirty(tracked.positionTime());
  }

  @Override
  public void release() {
    if (waiting != null) {
      waiting.active().cancel();
      waiting = null;
    }
    super.release();
  }
}
