package io.nearcast.engine.region;

import io.nearcast.engine.filter.PropertyIndex;
import io.nearcast.engine.live.PlaceChanges;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.RegionSummary;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.index.Box;
import io.nearcast.index.Place;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Answers one query from its safe region while that holds, and else by a search. */
public abstract class RegionTracker<S extends RegionSource> extends WatchGrid.Watch
    implements QueryTracker {
  protected final S source;
  protected final TrackedQuery watcher;

  /** Null before the first search, and after the cache or a place change dropped it. */
  private @Nullable Region region;

  /** The first journal entry that the last search did not see. */
  private long version;

  private int searches;

  protected RegionTracker(S source, TrackedQuery watcher) {
    if (watcher.query().travel() != null) {
      throw new IllegalArgumentException(TravelNetwork.MISSING);
    }
    this.source = source;
    this.watcher = watcher;
  }

  /** The region has failed, or there is none. */
  protected abstract @Nullable Answer search(long time);

  /** Gives a former member as it is now, for an answer from the region. */
  protected abstract Function<Place, @Nullable Place> lookUp();

  /** Takes in a change near the watched disc, and says whether the answer may differ. */
  protected abstract boolean apply(PlaceChanges.Change change);

  /** Whether to count on so many changes to concern it, rather than look at them. */
  protected boolean expectsToBeAffected(long changes) {
    return false;
  }

  @Override
  public void catchUp(BooleanSupplier pause) {
    source.catchUp(pause);
  }

  @Override
  public final @Nullable Answer update(long time, boolean wanted) {
    RegionSource tools = source;
    Region kept = region;
    if (kept == null) {
      return search(time);
    }
    Ranker.Outcome outcome =
        tools.ranker.follow(kept, watcher.query(), watcher.x(), watcher.y(), wanted, tools.answer);
    if (outcome == Ranker.Outcome.UNSAFE) {
      return search(time);
    }
    tools.costs.regionHits++;
    kept.used = true;
    return outcome == Ranker.Outcome.SAME ? null : tools.answer.asOf(time, lookUp());
  }

  /** The box of the node that holds the region's disc, if there is one. */
  protected @Nullable Box boxAround() {
    return null;
  }

  protected final void countSearch() {
    searches++;
    source.costs().searches++;
  }

  /**
   * After a search that saw the journal up to a version. All that matters lies in this disc, and is
   * in the selection.
   */
  protected final void watch(
      long version, double x, double y, double radius, PropertyIndex.Selection selection) {
    this.version = version;
    tools().grid.watch(this, x, y, radius + watcher.query().tolerance(), selection);
  }

  /**
   * Whether it must be shown the changes up to the journal's head, the last of which has this time.
   */
  final boolean needsChanges(long head, long time) {
    if (version < head && expectsToBeAffected(head - version)) {
      invalidate(time);
      return false;
    }
    return version < head;
  }

  final void show(PlaceChanges.Change change, long number) {
    Costs costs = tools().costs;
    costs.changesShown++;
    if (number < version) {
      return;
    }
    long before = costs.otherSteps;
    boolean matters = apply(change);
    // Looking for the place among the members or candidates takes longer as k grows.
    if (!watcher.chargeChange(costs.otherSteps - before + 4 + watcher.query().k() / 4)
        || (matters && region == null)) {
      invalidate(change.time());
    } else if (matters) {
      watcher.markDirty(change.time());
    }
  }

  /** Its next answer takes a search, which will see all changes, so it stops watching. */
  protected final void invalidate(long time) {
    drop();
    tools().grid.forget(this);
    watcher.markDirty(time);
  }

  protected final @Nullable Region region() {
    return region;
  }

  /** Takes a region, or has it weighed again. It may be evicted at once. */
  protected final void keep(Region kept) {
    if (region != kept) {
      drop();
      region = kept;
    }
    if (kept.weighedBytes != kept.bytes()) {
      tools().cache.put(this, kept);
    }
  }

  protected final void drop() {
    if (region != null) {
      tools().cache.remove(this, region);
      region = null;
    }
  }

  @Override
  public final void unsettle() {
    if (region != null) {
      region.slack = 0;
      region.shown = false;
    }
  }

  @Override
  public final @Nullable RegionSummary area() {
    return region == null ? null : region.area(boxAround());
  }

  @Override
  public final int searches() {
    return searches;
  }

  @Override
  public void release() {
    drop();
    tools().grid.forget(this);
  }

  private RegionSource tools() {
    return source;
  }
}
