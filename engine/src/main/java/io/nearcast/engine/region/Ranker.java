package io.nearcast.engine.region;

import io.nearcast.engine.Query;
import io.nearcast.engine.source.Answer;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.search.ApproximateSortKeys;
import io.nearcast.index.search.SearchCounters;

/**
 * Finds the best k of a safe region's candidates, and whether the region proves them exact. This is
 * the hot path of a position that needs no search, and it allocates nothing.
 *
 * <p>It ranks by approximate distances in the region's local projection, and reads no place.
 * Whatever the projection's error leaves in doubt goes to the {@link ExactRanker}.
 */
public final class Ranker {
  /** A small move rarely changes more members than this. After a jump, reselecting is faster. */
  private static final int MOST_SWAPS = 3;

  private static final double FAR = Double.POSITIVE_INFINITY;

  enum Outcome {
    /** The answer is the one last sent. */
    SAME,
    /** The answer has been filled, and is exact. */
    RANKED,
    /** The answer holds the best candidates, but a place outside the region may be better. */
    UNSAFE
  }

  private final QueryPoint probe;
  private final SearchCounters work;
  private final ApproximateSortKeys keys = new ApproximateSortKeys();
  private final ExactRanker close;

  Ranker(QueryPoint origin, SearchCounters work) {
    this.probe = origin;
    this.work = work;
    close = new ExactRanker(origin, work);
  }

  /** Fills the answer with the best candidates, and says whether they are certain to be exact. */
  public boolean rank(Region region, Query query, double x, double y, Answer answer) {
    region.shown = false;
    region.step = Float.POSITIVE_INFINITY;
    return rankAt(region, query, x, y, answer) == Outcome.RANKED;
  }

  /** Ranks after a user's move. Unless {@code wanted}, the answer is filled only if it differs. */
  Outcome follow(Region region, Query query, double x, double y, boolean wanted, Answer answer) {
    work.distancesComputed++;
    double step = region.bound(region.rankedX, region.rankedY, x, y, 1, probe);
    if (!wanted && step < region.slack) {
      return Outcome.SAME;
    }
    region.step = (float) step;
    region.shown &= !wanted;
    return rankAt(region, query, x, y, answer);
  }

  private Outcome rankAt(Region region, Query query, double x, double y, Answer answer) {
    region.rankedX = x;
    region.rankedY = y;
    double east = region.east(x);
    double north = region.north(y);
    double offset = region.length(east, north);
    double extent = offset > region.extent ? offset : region.extent;
    work.distancesComputed += region.size;
    double margin = rankRoughly(region, query, east, north, extent);
    boolean same = margin > 0 && region.shown;
    if (!(margin > 0)) {
      margin = close.rank(region, query, region.error(extent, 2 * extent), answer);
    } else if (!same) {
      answer.take(region.places, query.k(), x, y);
    }
    region.shown = same || answer.size() == query.k();
    double room = room(region, query, offset + region.error(offset, offset));
    double slack = room / 2 < margin ? room / 2 : margin;
    region.slack =
        slack == FAR ? FAR : slack - probe.allowance(x, y, query.minDistance() + Math.abs(slack));
    return !(room > 0) ? Outcome.UNSAFE : same ? Outcome.SAME : Outcome.RANKED;
  }

  /**
   * Brings the best k to the front and sets the reach, if approximate distances suffice.
   *
   * @return how far the user can go before another candidate may be a member; else at most 0
   */
  private double rankRoughly(Region region, Query query, double east, double north, double extent) {
    int k = query.k();
    if (region.size <= k
        || region.hasShapes
        || query.ordered()
        || query.minDistance() > 0
        || region.error(extent, 0) == FAR) {
      return 0;
    }
    keys.measure(region, region.spots, region.size, east, north);
    int worst = keys.greatest(k);
    int best = keys.leastAfter(k);
    for (int swaps = 0; worst > best; swaps++) {
      region.shown = false;
      if (swaps < MOST_SWAPS && region.step < region.reach / 4) {
        region.swap(keys.index(worst), keys.index(best));
        keys.swap(keys.index(worst), keys.index(best));
      } else {
        selectAnew(region, k);
      }
      worst = keys.greatest(k);
      best = keys.leastAfter(k);
    }
    double next = keys.atLeast(best);
    double error = region.error(extent, next);
    region.reach = keys.atMost(worst) + error;
    double lead = (next - error - region.reach) / 2;
    double toLimit = query.maxDistance() - region.reach;
    return lead < toLimit ? lead : toLimit;
  }

  /** Selects the best k from scratch, and swaps them into the first k slots. */
  private void selectAnew(Region region, int k) {
    keys.select(k);
    int outsider = k;
    for (int at = 0; at < k; at++) {
      int slot = keys.index(keys.key(at));
      if (slot >= k) {
        while (keys.index(keys.key(outsider)) >= k) {
          outsider++;
        }
        region.swap(slot, keys.index(keys.key(outsider++)));
      }
    }
  }

  /**
   * A lower bound of how far every place outside the region is from entering the answer.
   *
   * @param offCentre an upper bound of the user's distance from the centre; infinite if unknown
   */
  private double room(Region region, Query query, double offCentre) {
    double x = region.rankedX;
    double y = region.rankedY;
    if (region.box != null) {
      double edge = probe.at(x, y).edgeDistance(region.box);
      return edge - region.reach - probe.allowance(edge);
    }
    if (region.radius == FAR && region.innerRadius == -FAR) {
      return FAR;
    }
    double moved =
        offCentre < FAR
            ? offCentre
            : region.bound(region.centreX(), region.centreY(), x, y, 1, probe);
    double outer =
        region.radius == FAR
            ? FAR
            : region.radius - moved - region.reach - probe.allowance(x, y, region.radius);
    double inner =
        query.minDistance()
            - moved
            - region.innerRadius
            - probe.allowance(x, y, query.minDistance());
    return outer < inner ? outer : inner;
  }
}
