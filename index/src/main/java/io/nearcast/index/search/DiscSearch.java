package io.nearcast.index.search;

import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Node;
import io.nearcast.index.tree.PackedBox;
import it.unimi.dsi.fastutil.Swapper;
import it.unimi.dsi.fastutil.ints.IntArrays;
import it.unimi.dsi.fastutil.ints.IntComparator;
import org.jspecify.annotations.Nullable;

/**
 * Finds the nearest places by range searches, without a priority queue: it guesses a radius, and
 * corrects the guess by how many places the {@link Disc} held. Where guessing fails, as in very
 * uneven data or at a pole, it gives up, and the caller falls back on {@link BestFirst}. It is not
 * thread-safe, and the tree must not change during a search.
 */
public final class DiscSearch implements IntComparator, Swapper {
  private static final int TRIES = 4;

  /** A disc with this many times the wanted number of places is abandoned as too large. */
  private static final int MAX_OVERSHOOT = 16;

  private static final int INSERTION_SORT_LIMIT = 32;

  public final Disc disc;
  private final QueryPoint origin;
  private final SearchCounters work;
  private Place[] nearest = {};
  private double[] distances = new double[16];
  private int[] order = new int[16];
  private int size;
  private double spacing;

  public DiscSearch(Metric metric, QueryPoint origin, SearchCounters work) {
    this.origin = origin;
    this.work = work;
    disc = new Disc(metric, origin, work);
  }

  /** How many places a disc should be sized for, so that it nearly always holds at least k. */
  public static double targetCount(int k) {
    return k + 2 * Math.sqrt(k) + 1;
  }

  /**
   * Fills the disc with at least {@code minCount} matches, or with all up to the distance {@code
   * limit}. Returns false if the search gave up.
   *
   * @param filter selects the places; its distance limits are ignored
   * @param minCount also the most points to take from one coordinate
   * @param target the number of places to size the disc for
   * @param guess the first radius to try, or 0 to estimate one from the tree
   */
  public boolean gather(
      SearchScope scope, Search filter, int minCount, double target, double guess, double limit) {
    Node near = guess > 0 ? null : smallNodeIn(scope.treeForDensity(), target);
    double radius = near == null ? guess : spacingIn(near, target) * Math.sqrt(target);
    // The disc's distances are projected, so its radius must exceed the limit by their error.
    double widest = limit + 2 * disc.error(2 * limit, limit);
    int capacity = (int) Math.min(1 << 20, MAX_OVERSHOOT * (target + 2));
    for (int tries = 0; tries < TRIES; tries++) {
      radius = Math.min(radius, widest);
      if (!disc.reset(radius, filter, Math.min(filter.perCoordinate(), minCount), capacity)) {
        return false;
      }
      if (near == null) {
        scope.fill(disc);
      } else {
        scope.fill(disc, near, work);
      }
      if (disc.isFull()) {
        radius /= 3;
        continue;
      }
      if (filter.hasFilter()) {
        disc.retainIf(filter::accepts);
      }
      spacing = radius / Math.sqrt(Math.max(0.5, disc.size()));
      if (disc.size() >= minCount || disc.completeRadius() >= limit) {
        return true;
      }
      radius = Math.max(1.2 * radius, spacing * Math.sqrt(target));
    }
    return false;
  }

  /** The radius of a disc that holds one match on average, as measured by the last search. */
  public double spacing() {
    return spacing;
  }

  /** Descends at the disc's centre, if possible to a node with at most twice the target count. */
  private @Nullable Node smallNodeIn(@Nullable Entry top, double target) {
    if (!(top instanceof Node root)) {
      return null;
    }
    PackedBox centre = PackedBox.of(disc.centreX(), disc.centreY(), disc.centreX(), disc.centreY());
    Node node = root;
    for (long slots;
        node.count() > 2 * target
            && (slots = node.boxesMeeting(centre)) != 0
            && node.first(slots) instanceof Node child;
        node = child) {
      work.nodesVisited++;
    }
    return node;
  }

  /** Estimates {@link #spacing} from a node's box and count. */
  private double spacingIn(Node node, double target) {
    double width = (node.maxX() - node.minX()) * disc.scaleX();
    double height = (node.maxY() - node.minY()) * disc.scaleY();
    // The second estimate is for places that lie on a line, whose box has no area.
    return Math.max(
        Math.sqrt(width * height / (Math.PI * node.count())),
        Math.max(width, height) * Math.sqrt(target) / (2 * node.count()));
  }

  /** Finds the k nearest matches within {@code limit}, inclusive. Returns false if it gave up. */
  public boolean findNearest(SearchScope scope, Search filter, int k, double guess, double limit) {
    if (!gather(scope, filter, k, targetCount(k), guess, limit)) {
      return false;
    }
    double completeRadius = disc.completeRadius();
    disc.keepNearest(k);
    measureAndSort();
    size = Math.min(size, k);
    while (size > 0 && distance(size - 1) > limit) {
      size--;
    }
    return completeRadius >= (size == k ? distance(k - 1) : limit);
  }

  private void measureAndSort() {
    size = disc.size();
    nearest = disc.places();
    if (order.length < size) {
      order = new int[2 * size];
      distances = new double[2 * size];
    }
    origin.at(disc.centreX(), disc.centreY());
    // This loop is kept apart from the sort, whose branches would serialize the cache misses.
    for (int i = 0; i < size; i++) {
      distances[i] = origin.distance(nearest[i]);
      order[i] = i;
    }
    work.distancesComputed += size;
    if (size > INSERTION_SORT_LIMIT) {
      it.unimi.dsi.fastutil.Arrays.quickSort(0, size, this, this);
      return;
    }
    for (int i = 1; i < size; i++) {
      int at = i;
      for (; at > 0 && compareIndexes(order[at - 1], i) > 0; at--) {
        order[at] = order[at - 1];
      }
      order[at] = i;
    }
  }

  private int compareIndexes(int a, int b) {
    return distances[a] < distances[b]
        ? -1
        : distances[a] > distances[b] ? 1 : nearest[a].id().compareTo(nearest[b].id());
  }

  @Override
  public int compare(int a, int b) {
    return compareIndexes(order[a], order[b]);
  }

  @Override
  public void swap(int a, int b) {
    IntArrays.swap(order, a, b);
  }

  /** The number of places that {@link #findNearest} found. */
  public int size() {
    return size;
  }

  /** The place at this rank of the result, which is ordered by distance and then by id. */
  public Place place(int rank) {
    return nearest[order[rank]];
  }

  public double distance(int rank) {
    return distances[order[rank]];
  }
}
