package io.nearcast.index;

import io.nearcast.index.search.Sector;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The options of a search in a {@link PlaceIndex}. Immutable: each method returns a changed copy.
 *
 * <pre>{@code Search.nearest().maxDistance(500).where(place -> place.id().startsWith("bus"))}</pre>
 */
public final class Search {
  private static final Search NEAREST = new Search();

  private @Nullable Predicate<Place> filter;
  private double minDistance;
  private double maxDistance = Double.POSITIVE_INFINITY;
  private boolean farthest;
  private int perCoordinate = Integer.MAX_VALUE;
  private List<Box> windows = List.of(); // The box of within(), split at the antimeridian.
  private @Nullable Sector sector;
  private double epsilonFactor = 1;
  private boolean byBounds;
  private Algorithm algorithm = Algorithm.BEST_FIRST;

  private Search() {}

  /** A search that matches every place, nearest first. */
  public static Search nearest() {
    return NEAREST;
  }

  /** Reverses the order, so that the farthest place is first. Ties still go by ascending id. */
  public Search farthestFirst() {
    return with(copy -> copy.farthest = true);
  }

  /** Adds a filter to any earlier ones. Filters apply during the search, not to its result. */
  public Search where(Predicate<Place> test) {
    return with(copy -> copy.filter = filter == null ? test : filter.and(test));
  }

  /** Matches only places that are at least this far away. */
  public Search minDistance(double distance) {
    return distance == minDistance
        ? this
        : with(copy -> copy.minDistance = notNegative("minDistance", distance));
  }

  /** Matches only places that are at most this far away. */
  public Search maxDistance(double distance) {
    return distance == maxDistance
        ? this
        : with(copy -> copy.maxDistance = notNegative("maxDistance", distance));
  }

  /**
   * Matches only places that intersect the box with these corners. If the first corner lies east of
   * the second, the box crosses the antimeridian.
   */
  public Search within(Point southWest, Point northEast) {
    List<Box> boxes =
        southWest.x() > northEast.x()
            ? List.of(
                new Box(southWest.x(), southWest.y(), Math.max(180, southWest.x()), northEast.y()),
                new Box(Math.min(-180, northEast.x()), southWest.y(), northEast.x(), northEast.y()))
            : List.of(new Box(southWest.x(), southWest.y(), northEast.x(), northEast.y()));
    return with(copy -> copy.windows = boxes);
  }

  /**
   * Matches places whose nearest point lies clockwise between two bearings, in degrees from north:
   * 45 to 135 is the east, and 315 to 45 the north. A place at distance 0 lies in every direction.
   */
  public Search bearing(double from, double to) {
    if (!(from >= 0 && from <= 360 && to >= 0 && to <= 360)) {
      throw new IllegalArgumentException(
          "bearings must be between 0 and 360, but are " + from + " and " + to);
    }
    return with(copy -> copy.sector = new Sector(from, to >= from ? to - from : to + 360 - from));
  }

  /**
   * Makes the search approximate, so that it opens fewer nodes. Each place returned is at most 1 +
   * epsilon times as far as the true one of its rank (farthest first: at least 1 / (1 + epsilon)).
   */
  public Search epsilon(double epsilon) {
    if (!(epsilon >= 0 && epsilon <= 1e6)) {
      throw new IllegalArgumentException(
          "epsilon must be between 0 and 1000000, but is " + epsilon);
    }
    return with(copy -> copy.epsilonFactor = 1 + epsilon);
  }

  /** Chooses the algorithm for {@link PlaceIndex#find}. Browsing has no k, so it is best-first. */
  public Search using(Algorithm algorithm) {
    return with(copy -> copy.algorithm = algorithm);
  }

  /**
   * Searches placeholders ({@link Place#ofBounds}), each of which represents the places in a box.
   * It finds every box that could hold a match, ordered by the best distance possible in the box.
   */
  @Internal
  public Search byBounds() {
    return with(
        copy -> {
          copy.byBounds = true;
          copy.filter = null;
          copy.epsilonFactor = 1;
        });
  }

  @Internal
  public Search withFilter(@Nullable Predicate<Place> test) {
    return with(copy -> copy.filter = test);
  }

  /** Turns a distance into a sort key that ascends in this search's order. */
  @Internal
  public double rank(double distance) {
    return farthest ? -distance : distance;
  }

  /** Whether every place matches, so that the counts of nodes can bound the k-th distance. */
  @Internal
  public boolean matchesAll() {
    return filter == null
        && minDistance == 0
        && !farthest
        && !hasBoxOrSector()
        && epsilonFactor == 1;
  }

  @Internal
  public boolean hasFilter() {
    return filter != null;
  }

  @Internal
  public boolean hasBoxOrSector() {
    return sector != null || !windows.isEmpty();
  }

  /** Limits the matching points that share a coordinate to this many, by smallest id. */
  @Internal
  public Search perCoordinate(int limit) {
    return with(copy -> copy.perCoordinate = limit);
  }

  /** Whether the place passes the filter. Distance, box and bearing are not checked. */
  @Internal
  public boolean accepts(Place place) {
    return filter == null || filter.test(place);
  }

  @Internal
  public double minDistance() {
    return minDistance;
  }

  @Internal
  public double maxDistance() {
    return maxDistance;
  }

  @Internal
  public boolean isFarthestFirst() {
    return farthest;
  }

  @Internal
  public int perCoordinate() {
    return perCoordinate;
  }

  @Internal
  public List<Box> windows() {
    return windows;
  }

  @Internal
  public @Nullable Sector sector() {
    return sector;
  }

  @Internal
  public double epsilonFactor() {
    return epsilonFactor;
  }

  @Internal
  public boolean isByBounds() {
    return byBounds;
  }

  @Internal
  public Algorithm algorithm() {
    return algorithm;
  }

  private Search with(Consumer<Search> change) {
    Search copy = new Search();
    copy.filter = filter;
    copy.minDistance = minDistance;
    copy.maxDistance = maxDistance;
    copy.farthest = farthest;
    copy.perCoordinate = perCoordinate;
    copy.windows = windows;
    copy.sector = sector;
    copy.epsilonFactor = epsilonFactor;
    copy.byBounds = byBounds;
    copy.algorithm = algorithm;
    change.accept(copy);
    return copy;
  }

  private static double notNegative(String name, double value) {
    if (!(value >= 0)) {
      throw new IllegalArgumentException(name + " must be 0 or more, but is " + value);
    }
    return value;
  }
}
