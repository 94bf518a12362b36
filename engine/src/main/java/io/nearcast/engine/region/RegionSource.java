package io.nearcast.engine.region;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.NeighbourSource;
import io.nearcast.index.geometry.QueryPoint;
import java.util.function.BooleanSupplier;

/** Base of the sources that answer from safe regions. It holds what their trackers share. */
public abstract class RegionSource implements NeighbourSource {
  public final EngineSettings settings;
  public final QueryPoint origin;
  public final Ranker ranker;
  public final Answer answer;
  final Costs costs = new Costs();
  final WatchGrid grid;
  final RegionCache cache;
  private final ChangeFollower changes;

  protected RegionSource(Places places, EngineSettings settings) {
    this.settings = settings;
    origin = QueryPoint.of(places.metric());
    ranker = new Ranker(origin, costs.work);
    answer = new Answer(origin);
    grid = new WatchGrid(places.metric());
    cache = new RegionCache(settings.regionCacheBytes());
    changes = new ChangeFollower(places, grid);
  }

  @Override
  public final void catchUp(BooleanSupplier pause) {
    changes.catchUp(pause);
  }

  @Override
  public final long lag() {
    return changes.lag();
  }

  @Override
  public final void resize(long regionBytes) {
    cache.resize(regionBytes);
  }

  @Override
  public final Costs costs() {
    return costs;
  }
}
