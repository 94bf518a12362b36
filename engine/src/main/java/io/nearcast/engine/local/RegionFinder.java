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
 * Fills a query's region anew. The caller holds the read lock.
 *
 * <p>Osborn's regions are node boxes of any size, and no box is both small enough to rank and roomy
 * enough to last. So a region has two levels. The candidates are a disc of about cap places (the
 * known region of Nutanong et al.), and the box is that of the smallest node that holds the disc. A
 * search goes above that node only when the disc has left its box.
 */
final class RegionFinder {
  /** How much of the expected room a disc's centre is put ahead of the user. */
  private static final double LEAD = 0.6;

  /** A range search aims at this many times the cap, and the farthest are then dropped. */
  private static final double AIM = 1.1;

  private final PlaceIndex index;
  private final EngineSettings settings;
  private final QueryPoint probe;
  private final Costs costs;
  private final Ranker ranker;
  private final Answer answer;
  private final DiscSearch range;
  private final EnclosingNode enclosure;
  private final BestFirst cursor;
  private final TreeWalks walker;
  private @Nullable Node node;
  private boolean skippedCrowd;

  RegionFinder(PlaceIndex index, RegionSource source) {
    this.index = index;
    settings = source.settings;
    probe = source.probe;
    costs = source.costs();
    ranker = source.ranker;
    answer = source.answer;
    range = new DiscSearch(index.metric(), probe, costs.work);
    enclosure = index.enclosure(costs.work);
    cursor = index.cursor(probe, costs.work);
    walker = index.walker(probe, costs.work);
  }

  /** Of the region last found: the node whose box it is. Null if a filter has a tree of its own. */
  @Nullable Node node() {
    return node;
  }

  /**
   * Of the region last found: whether it lacks places that share a coordinate with k candidates.
   */
  boolean skippedCrowd() {
    return skippedCrowd;
  }

  /**
   * Refills the region and the answer, or returns false if there is no region to keep.
   *
   * @param parts where to look; null for everywhere
   * @param last the region's node so far
   * @param spacing see {@link DiscSearch#spacing}; 0 if it is not known
   */
  boolean find(
      TrackedQuery watcher,
      @Nullable List<Entry> parts,
      @Nullable Node last,
      double spacing,
      Region region) {
    boolean climbs = settings.strategy() == Strategy.PARENT;
    if (settings.regionCap() == EngineSettings.NO_CAP) {
      costs.boxesLeft += last == null ? 0 : 1;
      return findPublished(
          watcher, climbs && last != null && last.isAlive() ? last.parent() : null, region);
    }
    int cap = RegionCaps.of(settings.regionCap(), watcher.query().k());
    enclosure.resume(parts == null ? last : null, climbs);
    SearchScope scope = parts == null ? enclosure : SearchScope.of(parts);
    double guess = spacing * Math.sqrt(AIM * cap);
    boolean ranges = watcher.query().minDistance() == 0 && index.size() > cap;
    if (!(ranges
            && centreAhead(watcher, region, spacing)
            && fill(watcher, scope, guess, cap, region))
        && !(ranges
            && centre(watcher.x(), watcher.y())
            && fill(watcher, scope, guess, cap, region))) {
      browse(watcher, parts, cap, region);
    }
    node = parts == null ? enclosure.node() : null;
    costs.boxesLeft += last != null && enclosure.hasLeft() ? 1 : 0;
    return true;
  }

  /**
   * A user that has walked out of one disc tends to walk on, so the next is centred further along
   * that line, and lasts longer.
   */
  private boolean centreAhead(TrackedQuery watcher, Region region, double spacing) {
    double moved = region.length(region.east(watcher.x()), region.north(watcher.y()));
    double reach = spacing * Math.sqrt(watcher.query().k());
    double lead = LEAD * (region.radius() - Math.max(reach, region.reach())) / moved;
    return spacing > 0
        && moved < region.radius()
        && lead > 0
        && centre(
            watcher.x() + Math.min(1, lead) * (watcher.x() - region.centreX()),
            watcher.y() + Math.min(1, lead) * (watcher.y() - region.centreY()));
  }

  private boolean centre(double x, double y) {
    range.disc.centreOn(x, y);
    return index.metric().allows(x, y);
  }

  /** By a range search. Says whether the disc proves the answer. */
  private boolean fill(
      TrackedQuery watcher, SearchScope scope, double guess, int cap, Region region) {
    Query query = watcher.query();
    int least = (query.k() + cap + 1) / 2;
    if (!range.gather(scope, watcher.filter(), least, AIM * cap, guess, RegionCaps.radius(query))) {
      return false;
    }
    range.disc.narrowTo(cap);
    region.become(range.disc, cap);
    skippedCrowd = range.disc.skippedCrowd();
    return rank(watcher, region);
  }

  private boolean rank(TrackedQuery watcher, Region region) {
    return ranker.rank(region, watcher.query(), watcher.x(), watcher.y(), answer);
  }

  /** By a best-first search, which gives the exact answer even where no disc can prove it. */
  private void browse(TrackedQuery watcher, @Nullable List<Entry> parts, int cap, Region region) {
    int k = watcher.query().k();
    double minDistance = watcher.query().minDistance();
    probe.at(watcher.x(), watcher.y());
    region.reset(watcher.x(), watcher.y());
    region.boundBy(RegionCaps.radius(watcher.query()));
    start(
        watcher.filter().minDistance(minDistance).maxDistance(region.radius()),
        parts,
        settings.strategy() == Strategy.PARENT ? enclosure.node() : null);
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
    skippedCrowd = cursor.skippedCrowd();
    if (minDistance > 0) {
      fillInnerRing(watcher, parts, region, cap);
    }
    if (parts == null) {
      enclosure.follow(probe.reach(region.radius()));
    }
    region.trim();
    rank(watcher, region);
  }

  private void start(Search search, @Nullable List<Entry> parts, @Nullable Node from) {
    if (parts == null) {
      cursor.start(search, from);
    } else {
      cursor.startAmong(search, parts);
    }
  }

  /** Adds the places just short of the minimum distance, which a step away would let in. */
  private void fillInnerRing(
      TrackedQuery watcher, @Nullable List<Entry> parts, Region region, int cap) {
    start(
        watcher.filter().farthestFirst().maxDistance(Math.nextDown(watcher.query().minDistance())),
        parts,
        null);
    int limit = region.size() + cap;
    for (Place place; (place = cursor.next()) != null; ) {
      if (region.size() == limit) {
        region.hollow(cursor.distance());
        break;
      }
      region.add(place);
    }
    skippedCrowd |= cursor.skippedCrowd();
  }

  /** The lowest box around the user that proves the answer. The root's is never kept. */
  private boolean findPublished(TrackedQuery watcher, @Nullable Node start, Region region) {
    probe.at(watcher.x(), watcher.y());
    for (node = walker.nodeAround(start, watcher.query().k()); node != null; node = node.parent()) {
      region.reset(watcher.x(), watcher.y());
      region.boundBy(node.bounds());
      skippedCrowd = walker.placesIn(node, watcher.filter(), region::add);
      if (rank(watcher, region) || node.parent() == null) {
        return node.parent() != null;
      }
    }
    return false;
  }
}
