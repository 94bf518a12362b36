package io.nearcast.engine.local;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Query;
import io.nearcast.engine.Strategy;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.region.Ranker;
import io.nearcast.engine.region.Region;
import io.nearcast.engine.region.RegionCaps;
import io.nearcast.engine.region.RegionSource;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.SearchStart;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.search.BestFirst;
import io.nearcast.index.search.DiscSearch;
import io.nearcast.index.search.EnclosingNode;
import io.nearcast.index.search.SearchScope;
import io.nearcast.index.search.TreeWalks;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Node;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Searches the tree to rebuild a query's safe region. The caller holds the read lock.
 *
 * <p>In Osborn's algorithm, regions are tree node boxes of any size, and no box is both small
 * enough to rank and large enough to last. So a region has two levels. The candidates are a disc of
 * about {@code cap} places (the known region of Nutanong et al.), and the box is that of the
 * smallest node that holds the disc. A search goes above that node only when the disc has left its
 * box.
 */
final class RegionFinder {
  /** A new disc's centre lies ahead of the user by this share of the expected room to move. */
  private static final double LEAD = 0.6;

  /** A range search aims at this many times the cap, and the farthest are then dropped. */
  private static final double OVERSHOOT = 1.1;

  private final PlaceIndex index;
  private final EngineSettings settings;
  private final QueryPoint origin;
  private final Costs costs;
  private final Ranker ranker;
  private final Answer answer;
  private final DiscSearch range;
  private final EnclosingNode enclosing;
  private final BestFirst cursor;
  private final TreeWalks walks;
  private @Nullable Node node;
  private SearchStart start = SearchStart.ROOT;
  private boolean bucketTruncated; // A bucket is a tree entry for places at one coordinate.

  RegionFinder(PlaceIndex index, RegionSource source) {
    this.index = index;
    settings = source.settings;
    origin = source.origin;
    costs = source.costs();
    ranker = source.ranker;
    answer = source.answer;
    range = new DiscSearch(index.metric(), origin, costs.work);
    enclosing = index.enclosingNode(costs.work);
    cursor = index.cursor(origin, costs.work);
    walks = index.treeWalks(origin, costs.work);
  }

  /** The tree node that encloses the last region found; null if only parts were searched. */
  @Nullable Node node() {
    return node;
  }

  SearchStart start() {
    return start;
  }

  /** Whether the last region omits places at a coordinate that already has k candidates. */
  boolean bucketTruncated() {
    return bucketTruncated;
  }

  /**
   * Refills the region and the answer, or returns false if there is no region to keep.
   *
   * @param parts the places and subtrees to search; null for the whole tree
   * @param last the node that enclosed the previous region
   * @param spacing the radius of a disc that holds one match on average; 0 if it is not known
   */
  boolean find(
      TrackedQuery tracked,
      @Nullable List<Entry> parts,
      @Nullable Node last,
      double spacing,
      Region region) {
    boolean climbs = settings.strategy() == Strategy.PARENT;
    if (settings.regionCap() == EngineSettings.NO_CAP) {
      costs.enclosingNodeExits += last == null ? 0 : 1;
      Node parent = climbs && last != null && last.isAlive() ? last.parent() : null;
      start = parent == null ? SearchStart.ROOT : SearchStart.PARENT;
      return findNodeBox(tracked, parent, region);
    }
    int cap = RegionCaps.of(settings.regionCap(), tracked.query().k());
    enclosing.resume(parts == null ? last : null, climbs);
    SearchScope scope = parts == null ? enclosing : SearchScope.of(parts);
    double guess = spacing * Math.sqrt(OVERSHOOT * cap);
    boolean byRange = tracked.query().minDistance() == 0 && index.size() > cap;
    // Try a disc ahead of the user, then a disc around the user, then a best-first search.
    if (!(byRange
            && centreAhead(tracked, region, spacing)
            && fill(tracked, scope, guess, cap, region))
        && !(byRange
            && centre(tracked.x(), tracked.y())
            && fill(tracked, scope, guess, cap, region))) {
      bestFirst(tracked, parts, cap, region);
    }
    node = parts == null ? enclosing.node() : null;
    costs.enclosingNodeExits += last != null && enclosing.hasLeft() ? 1 : 0;
    start =
        last == null || !last.isAlive() || (enclosing.hasLeft() && !climbs)
            ? SearchStart.ROOT
            : enclosing.hasLeft() ? SearchStart.PARENT : SearchStart.NODE;
    return true;
  }

  /** A user tends to keep its direction, so a disc that is centred ahead of it lasts longer. */
  private boolean centreAhead(TrackedQuery tracked, Region region, double spacing) {
    double moved = region.length(region.east(tracked.x()), region.north(tracked.y()));
    // The room to move is the radius less the reach, the distance of the farthest member.
    double reach = spacing * Math.sqrt(tracked.query().k());
    double lead = LEAD * (region.radius() - Math.max(reach, region.reach())) / moved;
    return spacing > 0
        && moved < region.radius()
        && lead > 0
        && centre(
            tracked.x() + Math.min(1, lead) * (tracked.x() - region.centreX()),
            tracked.y() + Math.min(1, lead) * (tracked.y() - region.centreY()));
  }

  private boolean centre(double x, double y) {
    range.disc.centreOn(x, y);
    return index.metric().allows(x, y);
  }

  /** Fills the region by a range search, and returns whether the disc proves the answer. */
  private boolean fill(
      TrackedQuery tracked, SearchScope scope, double guess, int cap, Region region) {
    Query query = tracked.query();
    int least = (query.k() + cap + 1) / 2;
    if (!range.gather(
        scope, tracked.filter(), least, OVERSHOOT * cap, guess, RegionCaps.radius(query))) {
      return false;
    }
    range.disc.narrowTo(cap);
    region.copyFrom(range.disc, cap);
    bucketTruncated = range.disc.bucketTruncated();
    return rank(tracked, region);
  }

  private boolean rank(TrackedQuery tracked, Region region) {
    return ranker.rank(region, tracked.query(), tracked.x(), tracked.y(), answer);
  }

  /** Fills the region by a best-first search, which is exact even where no disc proves it. */
  private void bestFirst(
      TrackedQuery tracked, @Nullable List<Entry> parts, int cap, Region region) {
    int k = tracked.query().k();
    double minDistance = tracked.query().minDistance();
    origin.at(tracked.x(), tracked.y());
    region.reset(tracked.x(), tracked.y());
    region.boundBy(RegionCaps.radius(tracked.query()));
    startCursor(
        tracked.filter().minDistance(minDistance).maxDistance(region.radius()),
        parts,
        settings.strategy() == Strategy.PARENT ? enclosing.node() : null);
    double kth = Double.POSITIVE_INFINITY;
    for (Place place; (place = cursor.next()) != null; ) {
      // A disc that ended at the k-th place would be no use, so ties with it may pass the cap.
      if (region.size() >= cap && (cursor.distance() > kth || region.size() >= cap + k)) {
        region.boundBy(cursor.distance());
        break;
      }
      region.add(place);
      kth = region.size() == k ? cursor.distance() : kth;
    }
    bucketTruncated = cursor.bucketTruncated();
    if (minDistance > 0) {
      fillInnerRing(tracked, parts, region, cap);
    }
    if (parts == null) {
      enclosing.follow(origin.boxAround(region.radius()));
    }
    region.trim();
    rank(tracked, region);
  }

  private void startCursor(Search search, @Nullable List<Entry> parts, @Nullable Node from) {
    if (parts == null) {
      cursor.start(search, from);
    } else {
      cursor.startAmong(search, parts);
    }
  }

  /** Adds the places just inside the minimum distance, which a small move could make members. */
  private void fillInnerRing(
      TrackedQuery tracked, @Nullable List<Entry> parts, Region region, int cap) {
    startCursor(
        tracked.filter().farthestFirst().maxDistance(Math.nextDown(tracked.query().minDistance())),
        parts,
        null);
    int limit = region.size() + cap;
    for (Place place; (place = cursor.next()) != null; ) {
      if (region.size() == limit) {
        region.makeRing(cursor.distance());
        break;
      }
      region.add(place);
    }
    bucketTruncated |= cursor.bucketTruncated();
  }

  /** Osborn's algorithm: keeps the lowest node box that proves the answer, but never the root. */
  private boolean findNodeBox(TrackedQuery tracked, @Nullable Node from, Region region) {
    origin.at(tracked.x(), tracked.y());
    for (node = walks.nodeAround(from, tracked.query().k()); node != null; node = node.parent()) {
      region.reset(tracked.x(), tracked.y());
      region.boundBy(node.bounds());
      bucketTruncated = walks.placesIn(node, tracked.filter(), region::add);
      if (rank(tracked, region) || node.parent() == null) {
        return node.parent() != null;
      }
    }
    return false;
  }
}
