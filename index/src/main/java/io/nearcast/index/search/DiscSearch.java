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
 * Finds the places nearest to a point by range searches: it guesses a radius, and corrects it by
 * what that disc held. It needs no queue. Where guessing fails, as in very uneven places or at a
 * pole, it gives up, and the caller turns to {@link BestFirst}. For one thread at a time; the tree
 * must not change during a search.
 */
public final class DiscSearch implements IntComparator, Swapper {
  private static final int TRIES = 4;

  /** With this many places for each that is wanted, the radius was a bad guess. */
  private static final int MOST_PER_WANTED = 16;

  private static final int MOST_INSERTED = 32;

  public final Disc disc;
  private final QueryPoint probe;
  private final SearchCounters work;
  private Place[] nearest = {};
  private double[] distances = new double[16];
  private int[] order = new int[16];
  private int size;
  private double spacing;

  public DiscSearch(Metric metric, QueryPoint probe, SearchCounters work) {
    this.probe = probe;
    this.work = work;
    disc = new Disc(metric, probe, work);
  }

  /** How many to aim at, so that there are nearly always k. */
  public static double aimFor(int k) {
    return k + 2 * Math.sqrt(k) + 1;
  }

  /**
   * Fills the disc around its centre with at least so many matches, or with all up to a limit.
   *
   * @param filter its distances do not count
   * @param least also the most to take of a crowd on one coordinate
   * @param aim how many it should hold
   * @param guess a radius; 0 for none
   * @return false if it gave up
   */
  public boolean gather(
      SearchScope scope, Search filter, int least, double aim, double guess, double limit) {
    Node near = guess > 0 ? null : smallNodeIn(scope.sample(), aim);
    double radius = near == null ? guess : spacingIn(near, aim) * Math.sqrt(aim);
    double widest = limit + 2 * disc.error(2 * limit, limit);
    int most = (int) Math.min(1 << 20, MOST_PER_WANTED * (aim + 2));
    for (int tries = 0; tries < TRIES; tries++) {
      radius = Math.min(radius, widest);
      if (!disc.open(radius, filter, Math.min(filter.perCoordinate(), least), most)) {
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
        disc.keep(filter::accepts);
      }
      spacing = radius / Math.sqrt(Math.max(0.5, disc.size()));
      if (disc.size() >= least || disc.sureRadius() >= limit) {
        return true;
      }
      radius = Math.max(1.2 * radius, spacing * Math.sqrt(aim));
    }
    return false;
  }

  /** The radius of a disc that holds one match, as the last search found it. */
  public double spacing() {
    return spacing;
  }

  /** One at the disc's centre. */
  private @Nullable Node smallNodeIn(@Nullable Entry top, double aim) {
    if (!(top instanceof Node root)) {
      return null;
    }
    PackedBox centre = PackedBox.of(disc.centreX(), disc.centreY(), disc.centreX(), disc.centreY());
    Node node = root;
    for (long slots;
        node.count() > 2 * aim
            && (slots = node.boxesMeeting(centre)) != 0
            && node.first(slots) instanceof Node child;
        node = child) {
      work.nodesVisited++;
    }
    return node;
  }

  /** As {@link #spacing}, by a node's box and count. */
  private double spacingIn(Node node, double aim) {
    double width = (node.maxX() - node.minX()) * disc.scaleX();
    double height = (node.maxY() - node.minY()) * disc.scaleY();
    // The second is for places in a line.
    return Math.max(
        Math.sqrt(width * height / (Math.PI * node.count())),
        Math.max(width, height) * Math.sqrt(aim) / (2 * node.count()));
  }

  /**
   * Finds the k nearest matches to the disc's centre, up to a limit that is inclusive.
   *
   * @return false if it gave up
   */
  public boolean findNearest(SearchScope scope, Search filter, int k, double guess, double limit) {
    if (!gather(scope, filter, k, aimFor(k), guess, limit)) {
      return false;
    }
    double sure = disc.sureRadius();
    disc.shortlist(k);
    measure();
    size = Math.min(size, k);
    while (size > 0 && distance(size - 1) > limit) {
      size--;
    }
    return sure >= (size == k ? distance(k - 1) : limit);
  }

  private void measure() {
    size = disc.size();
    nearest = disc.places();
    if (order.length < size) {
      order = new int[2 * size];
      distances = new double[2 * size];
    }
    probe.at(disc.centreX(), disc.centreY());
    // Apart from the sorting, whose branches would make each read of a place wait for the last.
    for (int i = 0; i < size; i++) {
      distances[i] = probe.distance(nearest[i]);
      order[i] = i;
    }
    work.distancesComputed += size;
    if (size > MOST_INSERTED) {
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

  /** Of the nearest that were found. */
  public int size() {
    return size;
  }

  /** Nearest first, and then by id. */
  public Place place(int rank) {
    return nearest[order[rank]];
  }

  public double distance(int rank) {
    return distances[order[rank]];
  }
}
