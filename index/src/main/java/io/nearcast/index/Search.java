package io.nearcast.index;

import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What to look for. Immutable: each method returns a changed copy.
 *
 * <pre>{@code Search.nearest().maxDistance(500).where(place -> place.id().startsWith("bus"))}</pre>
 */
public final class Search {
  private static final Search NEAREST = new Search();

  @Nullable Predicate<Place> filter;
  double minDistance;
  double maxDistance = Double.POSITIVE_INFINITY;
  boolean farthest;
  int perCoordinate = Integer.MAX_VALUE;

  private Search() {}

  /** Every place, nearest first. */
  public static Search nearest() {
    return NEAREST;
  }

  /** The same places, farthest first. Ties still go by ascending id. */
  public Search farthestFirst() {
    return with(copy -> copy.farthest = true);
  }

  /** Only places that pass the test, besides any earlier one. It is applied during the search. */
  public Search where(Predicate<Place> test) {
    return with(copy -> copy.filter = filter == null ? test : filter.and(test));
  }

  /** Only places at least this far. */
  public Search minDistance(double distance) {
    return distance == minDistance
        ? this
        : with(copy -> copy.minDistance = notNegative("minDistance", distance));
  }

  /** Only places at most this far. */
  public Search maxDistance(double distance) {
    return distance == maxDistance
        ? this
        : with(copy -> copy.maxDistance = notNegative("maxDistance", distance));
  }

  /** Of the matching points on one coordinate, only this many: those with the smallest ids. */
  @Internal
  public Search perCoordinate(int most) {
    return with(copy -> copy.perCoordinate = most);
  }

  /** Whether the place passes the filter. Its distance is not looked at. */
  @Internal
  public boolean accepts(Place place) {
    return filter == null || filter.test(place);
  }

  private Search with(Consumer<Search> change) {
    Search copy = new Search();
    copy.filter = filter;
    copy.minDistance = minDistance;
    copy.maxDistance = maxDistance;
    copy.farthest = farthest;
    copy.perCoordinate = perCoordinate;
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
