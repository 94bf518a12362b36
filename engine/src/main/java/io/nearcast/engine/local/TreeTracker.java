package io.nearcast.engine.local;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Query;
import io.nearcast.engine.Strategy;
import io.nearcast.engine.filter.PropertyIndex;
import io.nearcast.engine.live.PlaceChanges;
import io.nearcast.engine.quota.SearchTooLong;
import io.nearcast.engine.region.Region;
import io.nearcast.engine.region.RegionCaps;
import io.nearcast.engine.region.RegionTracker;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.SearchStart;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Box;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.search.DiscSearch;
import io.nearcast.index.search.SearchCounters;
import io.nearcast.index.tree.Node;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Tracks one query on the local tree. While few places change nearby, it keeps a safe region and
 * patches its candidates. When that upkeep costs more than a search, the query turns busy: it keeps
 * no region, the first change marks it dirty and stops further ones being checked, and one search
 * covers all the changes. So the cost follows the changes plus the answers, not their product.
 *
 * <p>The tracker also keeps no region while its user would leave the region with every move.
 */
final class TreeTracker extends RegionTracker<TreeSource> {
  /** Patching one candidate costs about as much as checking four changes that affect none. */
  private static final int PATCH_COST = 4;

  private static final int DISTANCES_PER_CHECK = 8;

  /** A query stops being busy after this many answers in a row that changes barely altered. */
  private static final byte STABLE_ANSWERS = 3;

  /** A busy query's search starts with the radius of its last answer times this factor. */
  private static final double WIDENING = 1.15;

  private static final int MAX_SCAN_CANDIDATES = 2 * Query.MAX_K;

  /** The node of the spatial tree whose box holds the region's disc. */
  private @Nullable Node node;

  private SearchStart searchStart = SearchStart.ROOT;

  /** Whether the region omits places that share a coordinate with k candidates of smaller id. */
  private boolean bucketTruncated;

  /** The cost of changes since the last answer, and that of a search, both in change checks. */
  private int upkeep;

  private int searchCost;

  /** The radius that holds one matching place on average. */
  private float spacing;

  /** How far the user can move before a region no longer holds the answer. */
  private float room = Float.POSITIVE_INFINITY;

  /** How many more barely altered answers it takes until the query is no longer busy. */
  private byte busyFor;

  /** The radius and the size of the last answer that was found without a region. */
  private float reach = Float.POSITIVE_INFINITY;

  private short members;

  /** The slower search that can pause, which takes over when a tree search runs too long. */
  private @Nullable FilterScan scan;

  TreeTracker(TreeSource source, TrackedQuery tracked) {
    super(source, tracked);
  }

  @Override
  public void catchUp(BooleanSupplier pause) {
    if (region() != null) { // A search sees all changes anyway.
      super.catchUp(pause);
    }
  }

  @Override
  protected @Nullable Answer search(long time) {
    PlaceIndex index = source.places.index();
    PropertyIndex properties = source.places.properties();
    source.places.readLock().lock();
    try {
      if (scan == null && properties.prepare(tracked.equalities(), source.costs())) {
        try {
          return searchTree(index, time);
        } catch (SearchTooLong e) {
          drop();
          scan = new FilterScan(source, tracked, Math.min(cap(), MAX_SCAN_CANDIDATES), time);
        }
      }
      if (scan != null && scan.advance()) {
        return finish(scan, time);
      }
      invalidate(time);
      return null;
    } finally {
      source.places.readLock().unlock();
    }
  }

  private Answer searchTree(PlaceIndex index, long time) {
    countSearch();
    long before = searchWork();
    long version = source.places.version();
    PropertyIndex.Selection selection =
        source.places.properties().select(tracked.equalities(), index);
    source.costs().beginSearch();
    try {
      if (source.settings.strategy() == Strategy.REPEAT) {
        // REPEAT is the benchmark baseline. It reuses nothing, not even the region of a scan.
        drop();
        findNearest(selection, version, /* guess= */ 0);
      } else if (isBusy()) {
        findNearest(selection, version, reach < Float.POSITIVE_INFINITY ? WIDENING * reach : 0);
      } else if (!renewRegion(selection, version)) {
        drop();
        // With a guess of 0, the finder estimates the radius from the nodes' counts. That is better
        // than the last spacing, if each node holds every place inside its box.
        double known = index.tree().hasDisjointNodes() ? 0 : knownSpacing();
        findNearest(
            selection, version, known * Math.sqrt(DiscSearch.targetCount(tracked.query().k())));
      }
    } finally {
      source.costs().endSearch();
    }
    searchCost = (int) Math.min(1 << 30, 2L * tracked.query().k() + searchWork() - before);
    return source.answer.asOf(time, source.lookUp);
  }

  /** Answers for the position at which the scan began. If that is stale, the query stays dirty. */
  private Answer finish(FilterScan ended, long time) {
    scan = null;
    node = null;
    bucketTruncated = false;
    busyFor = 0;
    room = reach = Float.POSITIVE_INFINITY;
    searchCost = source.places.index().size();
    Region region = ended.region();
    source.ranker.rank(region, tracked.query(), ended.x, ended.y, source.answer);
    boolean moved = ended.x != tracked.x() || ended.y != tracked.y();
    if (ended.isCurrent()) {
      keep(region);
      watch(
          source.places.version(), ended.x, ended.y, region.radius(), PropertyIndex.Selection.ALL);
    }
    if (moved || !ended.isCurrent()) {
      tracked.markDirty(time);
    }
    return source.answer.asOf(moved || !ended.isCurrent() ? ended.time : time, source.lookUp);
  }

  @Override
  public void release() {
    scan = null;
    super.release();
  }

  /** The work of all searches so far, in change checks, which are the unit of the upkeep. */
  private long searchWork() {
    SearchCounters work = source.costs().work;
    return work.nodesVisited + work.distancesComputed / DISTANCES_PER_CHECK;
  }

  private void findNearest(PropertyIndex.Selection selection, long version, double guess) {
    NearestFinder finder = source.nearest();
    double found = finder.find(tracked, selection.subtrees(), guess, source.answer);
    reach = (float) found;
    members = (short) source.answer.size();
    node = null;
    spacing = (float) finder.spacing();
    setRoom(Math.min(spacing * Math.sqrt(cap()), RegionCaps.radius(tracked.query())), found);
    watch(version, tracked.x(), tracked.y(), found, selection);
  }

  /** Returns false if there is no region to keep, or none would last until the next position. */
  private boolean renewRegion(PropertyIndex.Selection selection, long version) {
    Region region = region();
    if (region == null && room < Float.POSITIVE_INFINITY) {
      source.projection.centreOn(tracked.x(), tracked.y());
    }
    if (room < Float.POSITIVE_INFINITY
        && (region == null ? distanceFrom(source.projection) : region.lastMoveDistance()) > room) {
      return false;
    }
    region = region == null ? new Region(source.places.metric()) : region;
    RegionFinder finder = source.finder();

    if (!finder.find(tracked, selection.subtrees(), node, knownSpacing(), region)) {
      return false;
    }
    node = finder.node();
    searchStart = finder.start();
    bucketTruncated = finder.bucketTruncated();
    keep(region);
    Box box = region.box();
    spacing = (float) (region.radius() / Math.sqrt(Math.max(1, region.size())));
    setRoom(region.radius(), region.reach());
    watch(
        version,
        region.centreX(),
        region.centreY(),
        box == null ? region.radius() : source.origin.at(tracked.x(), tracked.y()).maxDistance(box),
        selection);
    return true;
  }

  private double knownSpacing() {
    return spacing < Float.POSITIVE_INFINITY ? spacing : 0;
  }

  private void setRoom(double radius, double answerReach) {
    room =
        radius == Double.POSITIVE_INFINITY || source.settings.regionCap() == EngineSettings.NO_CAP
            ? Float.POSITIVE_INFINITY
            : (float) Math.max(0, radius - answerReach);
  }

  private int cap() {
    return RegionCaps.of(source.settings.regionCap(), tracked.query().k());
  }

  @Override
  protected @Nullable Box boxAround() {
    source.places.readLock().lock();
    try {
      return node != null && node.isAlive() ? node.bounds() : null;
    } finally {
      source.places.readLock().unlock();
    }
  }

  @Override
  public @Nullable SearchStart searchStart() {
    return node == null ? null : searchStart;
  }

  @Override
  public boolean isBusy() {
    return busyFor > 0;
  }

  @Override
  public void answered(boolean changedMuch) {
    upkeep = 0;
    if (isBusy()) {
      busyFor = changedMuch ? STABLE_ANSWERS : (byte) (busyFor - 1);
    }
  }

  /**
   * If changes are spread evenly, this many of them have probably hit a member. A busy query that
   * limits its rate checks none: it is simply searched when its next result is due.
   */
  @Override
  protected boolean expectsToBeAffected(long changes) {
    return isBusy() && (tracked.isQuiet() || changes * members >= source.places.index().size());
  }

  @Override
  protected Function<Place, @Nullable Place> lookUp() {
    return source.lookUp;
  }

  @Override
  protected boolean apply(PlaceChanges.Change change) {
    Region region = region();
    if (region != null && ++upkeep > PATCH_COST + searchCost) {
      busyFor = STABLE_ANSWERS;
      reach = (float) region.reach();
      drop();
      return true;
    }
    if (!source.currentChange.passes(change, tracked.filter())) {
      return false;
    }
    Place before = change.before();
    Place after = source.currentChange.matchingAfter();
    if (region == null) {
      return (after != null && isWatched(after)) || tracked.holds(change.id());
    }
    // Query.tolerance keeps a member although others are nearer, so it may be no candidate.
    boolean tolerated = tracked.query().tolerance() > 0 && tracked.holds(change.id());
    int index = before == null ? -1 : region.indexOf(before);
    Place inside = after != null && contains(region, after) ? after : null;
    // An edit moves nothing, so places omitted for sharing this coordinate stay omitted.
    boolean edit =
        inside != null
            && source.currentChange.beforeMatches()
            && inside.coincides(requireNonNull(before));
    return ((index >= 0 || (inside != null && !edit)) && patch(region, index, inside, edit))
        || tolerated;
  }

  /** Replaces, adds or removes a candidate, and says whether the answer may differ. */
  private boolean patch(Region region, int index, @Nullable Place after, boolean edit) {

    upkeep += PATCH_COST;

    boolean matters =
        tracked.isDirty()
            || (index >= 0 && index < tracked.query().k())
            || (after != null
                && (!after.isPoint() || region.couldEnterAnswer(after, source.origin)));
    if ((index >= 0 && bucketTruncated && !edit) || (index < 0 && region.size() >= 4L * cap())) {
      drop();
      return true;
    }
    if (after == null) {
      region.remove(index);
    } else if (index >= 0) {
      region.set(index, after);
    } else {
      region.add(after);
      keep(region);
    }
    return matters;
  }

  private double distanceFromWatch(Place place) {
    moveToCentre(source.currentChange.watchCentre);
    return source.currentChange.watchCentre.distance(place);
  }

  /** Whether the place is in the disc around the last search in which changes are checked. */
  private boolean isWatched(Place place) {
    double distance = distanceFromWatch(place);
    return distance <= watchedRadius() + source.currentChange.watchCentre.roundingError(distance);
  }

  private boolean contains(Region region, Place place) {
    Box box = region.box();
    if (box != null) {
      return box.meets(place);
    }
    return place.isPoint()
        ? region.mayContain(place, source.origin)
        : region.containsDistance(distanceFromWatch(place));
  }

  @Override
  public void resume(long now) {
    tracked.markDirty(now);
  }
}
