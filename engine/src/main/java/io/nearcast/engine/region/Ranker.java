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
 *
 * <p>A region's <i>reach</i> is the radius of its answer, and its <i>slack</i> is how far the user
 * can move without changing the answer.
 */
public final class Ranker {
  /** A small move rarely changes more members than this. After a jump, reselecting is faster. */
  private static final int MAX_SWAPS = 3;

  private static final double FAR = Double.POSITIVE_INFINITY;

  enum Outcome {
    /** The answer is the one last sent. */
    SAME,
    /** The answer has been filled, and is exact. */
    RANKED,
    /** The answer holds the best candidates, but a place outside the region may be better. */
    UNSAFE
  }

  private final QueryPoint origin;
  private final SearchCounters work;
  private final ApproximateSortKeys keys = new ApproximateSortKeys();
  private final ExactRanker exact;

  Ranker(QueryPoint origin, SearchCounters work) {
    this.origin = origin;
    this.work = work;
    exact = new ExactRanker(origin, work);
  }

  /** Fills the answer with the best candidates, and says whether they are certain to be exact. */
  public boolean rank(Region region, Query query, double x, double y, Answer answer) {
    region.topKSent = false;
    region.step = Float.POSITIVE_INFINITY;
    return rankAt(region, query, x, y, answer) == Outcome.RANKED;
  }

  /** Ranks after a user's move. Unless {@code mustAnswer}, an unchanged answer is not filled. */
  Outcome follow(
      Region region, Query query, double x, double y, boolean mustAnswer, Answer answer) {
    work.distancesComputed++;
    double moved = region.bound(region.rankedX, region.rankedY, x, y, Region.UPPER, origin);
    if (!mustAnswer && moved < region.slack) {
      return Outcome.SAME;
    }
    region.step = (float) moved;
    region.topKSent &= !mustAnswer;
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
    double margin = rankProjected(region, query, east, north, extent);
    // topKSent holds while the first k candidates are still the members last sent.
    boolean same = margin > 0 && region.topKSent;
    if (!(margin > 0)) {
      margin = exact.rank(region, query, region.error(extent, 2 * extent), answer);
    } else if (!same) {
      answer.fill(region.places, query.k(), x, y);
    }
    region.topKSent = same || answer.size() == query.k();
    double room = room(region, query, offset + region.error(offset, offset));
    double slack = room / 2 < margin ? room / 2 : margin;
    region.slack =
        slack == FAR
            ? FAR
            : slack - origin.roundingError(x, y, query.minDistance() + Math.abs(slack));
    return !(room > 0) ? Outcome.UNSAFE : same ? Outcome.SAME : Outcome.RANKED;
  }

  /**
   * Brings the best k to the front and sets the reach, if approximate distances suffice.
   *
   * @return how far the user can go before another candidate may be a member; else at most 0
   */
  private double rankProjected(
      Region region, Query query, double east, double north, double extent) {
    int k = query.k();
    if (region.size <= k
        || region.hasShapes
        || query.ordered()
        || query.minDistance() > 0
        || region.error(extent, 0) == FAR) {
      return 0;
    }
    keys.measure(region, region.coords, region.size, east, north);
    int worst = keys.maxOfFirst(k);
    int best = keys.minAfter(k);
    for (int swaps = 0; worst > best; swaps++) {
      region.topKSent = false;
      if (swaps < MAX_SWAPS && region.step < region.reach / 4) {
        region.swap(keys.index(worst), keys.index(best));
        keys.swap(keys.index(worst), keys.index(best));
      } else {
        reselect(region, k);
      }
      worst = keys.maxOfFirst(k);
      best = keys.minAfter(k);
    }
    double next = keys.atLeast(best);
    double error = region.error(extent, next);
    region.reach = keys.atMost(worst) + error;
    double lead = (next - error - region.reach) / 2;
    double toLimit = query.maxDistance() - region.reach;
    return lead < toLimit ? lead : toLimit;
  }

  /** Selects the best k from scratch, and swaps them into the first k slots. */
  private void reselect(Region region, int k) {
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
      double edge = origin.at(x, y).edgeDistance(region.box);
      return edge - region.reach - origin.roundingError(edge);
    }
    if (region.radius == FAR && region.innerRadius == -FAR) {
      return FAR;
    }
    double moved =
        offCentre < FAR
            ? offCentre
            : region.bound(region.centreX(), region.centreY(), x, y, Region.UPPER, origin);
    double outer =
        region.radius == FAR
            ? FAR
            : region.radius - moved - region.reach - origin.roundingError(x, y, region.radius);
    double inner =
        query.minDistance()
            - moved
            - region.innerRadius
            - origin.roundingError(x, y, query.minDistance());
    return outer < inner ? outer : inner;
  }
}
