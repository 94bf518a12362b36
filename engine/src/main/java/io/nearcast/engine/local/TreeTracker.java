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
 * One query on the local tree. While few places change around it, it keeps a region and patches its
 * candidates. When that upkeep costs more than a search, it turns busy: it keeps no region, the
 * first change makes it dirty and ends its watch, and one search answers for all the changes. So
 * the cost follows the changes plus the answers, not their product.
 *
 * <p>Nor does it keep a region while its user's steps are longer than a region has room for.
 */
final class TreeTracker extends RegionTracker<TreeSource> {
  /** In looks at a change that alters no candidate. */
  private static final int COST_OF_A_PATCH = 4;

  private static final int DISTANCES_PER_LOOK = 8;

  /** After this many answers in a row that place changes left mostly alone, a region pays again. */
  private static final byte QUIET_ANSWERS = 3;

  /** A busy query's disc is this much wider than its last answer. */
  private static final double WIDENING = 1.15;

  /** A scan keeps no more, even if regions have no cap. */
  private static final int MOST_SCANNED_CANDIDATES = 2 * Query.MAX_K;

  /** The node whose box holds the region's disc. */
  private @Nullable Node node;

  /** Whether the region lacks places that share a coordinate with k candidates of smaller id. */
  private boolean skippedCrowd;

  /** Spent on changes since the last answer, and what a search would cost instead. */
  private int upkeep;

  private int searchCost;

  /**
   * As the last search found them: see {@link DiscSearch#spacing}, and how far a region lets its
   * user go.
   */
  private float spacing;

  private float room = Float.POSITIVE_INFINITY;

  /** Above 0 while it is busy. */
  private byte busyFor;

  /** Of the last answer without a region: how far it reached, and how many members it had. */
  private float reach = Float.POSITIVE_INFINITY;

  private short members;

  /** A search that has paused. */
  private @Nullable FilterScan scan;

  TreeTracker(TreeSource source, TrackedQuery watcher) {
    super(source, watcher);
  }

  @Override
  public void catchUp(BooleanSupplier pause) {
    if (region() != null) { // A search sees all changes anyway.
      super.catchUp(pause);
    }
  }

  @Override
  protected @Nullable Answer search(long time) {
    PlaceIndex index = source.index();
    source.places.readLock().lock();
    try {
      if (scan == null
          && source
              .places
              .properties()
              .prepare(watcher.query().where().equalities(), index, source.costs())) {
        try {
          return searchTree(index, time);
        } catch (SearchTooLong e) {
          drop();
          scan = new FilterScan(source, watcher, Math.min(cap(), MOST_SCANNED_CANDIDATES), time);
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
    long before = looks();
    long version = source.places.version();
    PropertyIndex.Selection selection =
        source.places.properties().select(watcher.query().where().equalities(), index);
    source.costs().beginSearch();
    try {
      if (source.settings.strategy() == Strategy.REPEAT) {
        // The baseline learns nothing from its last search, not even the region that a scan left.
        drop();
        findNearest(selection, version, 0);
      } else if (isBusy()) {
        findNearest(selection, version, reach < Float.POSITIVE_INFINITY ? WIDENING * reach : 0);
      } else if (!renewRegion(selection, version)) {
        drop();
        // Nodes that own their interiors tell the density better than the last search does.
        double known = index.tree().ownsInteriors() ? 0 : knownSpacing();
        findNearest(selection, version, known * Math.sqrt(DiscSearch.aimFor(watcher.query().k())));
      }
    } finally {
      source.costs().endSearch();
    }
    searchCost = (int) Math.min(1 << 30, 2L * watcher.query().k() + looks() - before);
    return source.answer.asOf(time, source.lookUp);
  }

  /**
   * Answers for the position at which the scan began, and asks for another turn if that is out of
   * date.
   */
  private Answer finish(FilterScan ended, long time) {
    scan = null;
    node = null;
    skippedCrowd = false;
    busyFor = 0;
    room = reach = Float.POSITIVE_INFINITY;
    searchCost = source.index().size();
    Region region = ended.region();
    source.ranker.rank(region, watcher.query(), ended.x, ended.y, source.answer);
    boolean moved = ended.x != watcher.x() || ended.y != watcher.y();
    if (ended.isCurrent()) {
      keep(region);
      watch(
          source.places.version(), ended.x, ended.y, region.radius(), PropertyIndex.Selection.ALL);
    }
    if (moved || !ended.isCurrent()) {
      watcher.markDirty(time);
    }
    return source.answer.asOf(moved || !ended.isCurrent() ? ended.time : time, source.lookUp);
  }

  @Override
  public void release() {
    scan = null;
    super.release();
  }

  /** All searches so far, in the unit of the upkeep. */
  private long looks() {
    SearchCounters work = source.costs().work;
    return work.nodesVisited + work.distancesComputed / DISTANCES_PER_LOOK;
  }

  private void findNearest(PropertyIndex.Selection selection, long version, double guess) {
    NearestFinder finder = source.nearest();
    double found = finder.find(watcher, selection.parts(), guess, source.answer);
    reach = (float) found;
    members = (short) source.answer.size();
    node = null;
    spacing = (float) finder.spacing();
    noteRoom(Math.min(spacing * Math.sqrt(cap()), RegionCaps.radius(watcher.query())), found);
    watch(version, watcher.x(), watcher.y(), found, selection);
  }

  /** Returns false if there is no region to keep, or none would last until the next position. */
  private boolean renewRegion(PropertyIndex.Selection selection, long version) {
    Region region = region();
    if (region == null && room < Float.POSITIVE_INFINITY) {
      source.chart.centreOn(watcher.x(), watcher.y());
    }
    if (room < Float.POSITIVE_INFINITY
        && (region == null ? distanceFrom(source.chart) : region.step()) > room) {
      return false;
    }
    region = region == null ? new Region(source.places.metric()) : region;
    RegionFinder finder = source.finder();

    if (!finder.find(watcher, selection.parts(), node, knownSpacing(), region)) {
      return false;
    }
    node = finder.node();
    skippedCrowd = finder.skippedCrowd();
    keep(region);
    Box box = region.box();
    spacing = (float) (region.radius() / Math.sqrt(Math.max(1, region.size())));
    noteRoom(region.radius(), region.reach());
    watch(
        version,
        region.centreX(),
        region.centreY(),
        box == null ? region.radius() : source.probe.at(watcher.x(), watcher.y()).maxDistance(box),
        selection);
    return true;
  }

  private double knownSpacing() {
    return spacing < Float.POSITIVE_INFINITY ? spacing : 0;
  }

  private void noteRoom(double radius, double answerReach) {
    room =
        radius == Double.POSITIVE_INFINITY || source.settings.regionCap() == EngineSettings.NO_CAP
            ? Float.POSITIVE_INFINITY
            : (float) Math.max(0, radius - answerReach);
  }

  private int cap() {
    return RegionCaps.of(source.settings.regionCap(), watcher.query().k());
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
  public boolean isBusy() {
    return busyFor > 0;
  }

  @Override
  public void answered(boolean churned) {
    upkeep = 0;
    if (isBusy()) {
      busyFor = churned ? QUIET_ANSWERS : (byte) (busyFor - 1);
    }
  }

  /** If changes fall evenly, so many have probably hit a member. */
  @Override
  protected boolean expectsToBeAffected(long changes) {
    return isBusy() && changes * members >= source.index().size();
  }

  @Override
  protected Function<Place, @Nullable Place> lookUp() {
    return source.lookUp;
  }

  @Override
  protected boolean apply(PlaceChanges.Change change) {
    Region region = region();
    if (region != null && ++upkeep > COST_OF_A_PATCH + searchCost) {
      busyFor = QUIET_ANSWERS;
      reach = (float) region.reach();
      drop();
      return true;
    }
    if (!source.change.passes(change, watcher.filter())) {
      return false;
    }
    Place before = change.before();
    Place after = source.change.matchingAfter();
    if (region == null) {
      return (after != null && isWatched(after)) || watcher.holds(change.id());
    }
    // With a tolerance, a member need not be among the best candidates, or a candidate at all.
    boolean lingers = watcher.query().tolerance() > 0 && watcher.holds(change.id());
    int index = before == null ? -1 : region.indexOf(before);
    Place inside = after != null && contains(region, after) ? after : null;
    // An edit leaves a crowd as it was: those that were left out of it stay out.
    boolean edit =
        inside != null && source.change.beforeMatches() && inside.coincides(requireNonNull(before));
    return ((index >= 0 || (inside != null && !edit)) && patch(region, index, inside, edit))
        || lingers;
  }

  /** Replaces, adds or removes a candidate, and says whether the answer may differ. */
  private boolean patch(Region region, int index, @Nullable Place after, boolean edit) {

    upkeep += COST_OF_A_PATCH;

    boolean matters =
        watcher.isDirty()
            || (index >= 0 && index < watcher.query().k())
            || (after != null && (!after.isPoint() || region.couldAdmit(after, source.probe)));
    if ((index >= 0 && skippedCrowd && !edit) || (index < 0 && region.size() >= 4L * cap())) {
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

  private double fromWatch(Place place) {
    centre(source.change.atWatch);
    return source.change.atWatch.distance(place);
  }

  private boolean isWatched(Place place) {
    double distance = fromWatch(place);
    return distance <= watchedRadius() + source.change.atWatch.allowance(distance);
  }

  private boolean contains(Region region, Place place) {
    Box box = region.box();
    if (box != null) {
      return box.meets(place);
    }
    return place.isPoint() ? region.mayHold(place, source.probe) : region.spans(fromWatch(place));
  }

  @Override
  public void resume(long now) {
    watcher.markDirty(now);
  }
}
