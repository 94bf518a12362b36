package io.nearcast.index.search;

import io.nearcast.index.Algorithm;
import io.nearcast.index.Box;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.tree.Bucket;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Node;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Branch and bound (Roussopoulos, Kelley and Vincent): descends into the likeliest branch first,
 * and skips each branch whose MINDIST exceeds the k-th best distance. An instance runs one search.
 *
 * <p>A tight box has a place on each side, so some place lies within its MINMAXDIST. The paper
 * prunes by that only for k = 1 (its rules 1 and 2). Samet's MaxNearestDist extends it to any k:
 * each unopened branch guarantees one place within its MINMAXDIST, so the k-th smallest of these
 * guarantees and the distances found bounds the answer. Neither rule is valid if the search could
 * reject the guaranteed place, so a filter switches both off.
 */
public final class DepthFirst {
  private final QueryPoint origin;
  private final SearchCounters work;
  private final SearchOrder order;
  private final Search search;
  private final int k;
  private final boolean usesGuarantees;
  private final boolean tightBoxes;

  private final PriorityQueue<Found> best = new PriorityQueue<>(Found.ORDER.reversed());

  /** The k smallest of the branches' guarantees and the distances found. */
  private final TreeSet<Bound> bounds =
      new TreeSet<>(Comparator.comparingDouble(Bound::distance).thenComparingLong(Bound::serial));

  private long serial;
  private double cutoff = Double.MAX_VALUE;

  /** A key is the distance, negated if the search is for the farthest places. */
  private record Found(double key, Place place) {
    static final Comparator<Found> ORDER =
        Comparator.comparingDouble(Found::key).thenComparing(found -> found.place().id());
  }

  private record Bound(double distance, long serial) {}

  /** A branch is pruned by {@code key}, a lower bound, and visited in order of {@code rank}. */
  private record Branch(Entry entry, double key, double rank, Bound guarantee) {}

  /** Boxes around shapes on the sphere are not tight. MAXDIST then replaces MINMAXDIST. */
  public DepthFirst(
      QueryPoint origin, SearchCounters work, Search search, int k, boolean tightBoxes) {
    this.origin = origin;
    this.work = work;
    this.search = search;
    this.k = k;
    this.tightBoxes = tightBoxes;
    order = new SearchOrder(origin, work);
    order.search = search;
    usesGuarantees = search.matchesAll() && (k == 1 || search.algorithm() == Algorithm.MAX_NEAREST);
  }

  public List<Neighbour> run(@Nullable Entry root) {
    visit(Collections.singletonList(root));
    return best.stream()
        .sorted(Found.ORDER)
        .map(found -> origin.neighbour(found.place(), Math.abs(found.key())))
        .toList();
  }

  private void visit(List<? extends @Nullable Entry> entries) {
    List<Branch> branches = new ArrayList<>();
    for (Entry entry : entries) {
      if (entry instanceof Bucket bucket) {
        bucket.points().stream().filter(search::accepts).limit(k).forEach(this::measure);
        bucket.shapes().forEach(shape -> addBranch(shape, branches));
      } else if (entry instanceof Place place && place.isPoint()) {
        if (search.accepts(place)) {
          measure(place);
        }
      } else if (entry != null) {
        addBranch(entry, branches);
      }
    }
    branches.sort(Comparator.comparingDouble(Branch::rank));
    for (Branch branch : branches) {
      bounds.remove(branch.guarantee());
      if (branch.key() > cutoff) {
        continue;
      }
      if (branch.entry() instanceof Node node) {
        work.nodesVisited++;
        visit(Arrays.asList(node.slots()));
      } else {
        measure((Place) branch.entry());
      }
    }
  }

  private void addBranch(Entry entry, List<Branch> branches) {
    double key =
        entry instanceof Place shape && !search.accepts(shape)
            ? SearchOrder.EXCLUDED
            : order.boxKey(entry);
    if (key <= cutoff) {
      boolean pessimistic =
          search.algorithm() == Algorithm.DEPTH_FIRST_MINMAX && !search.isFarthestFirst();
      Bound guarantee =
          new Bound(usesGuarantees || pessimistic ? minMaxDistance(entry.box()) : 0, serial++);
      branches.add(new Branch(entry, key, pessimistic ? guarantee.distance() : key, guarantee));
      tighten(guarantee);
    }
  }

  private double minMaxDistance(Box box) {
    if (!tightBoxes) {
      return origin.maxDistance(box);
    }
    return Math.min(
        Math.min(
            origin.maxDistance(box.minX(), box.minY(), box.minX(), box.maxY()),
            origin.maxDistance(box.maxX(), box.minY(), box.maxX(), box.maxY())),
        Math.min(
            origin.maxDistance(box.minX(), box.minY(), box.maxX(), box.minY()),
            origin.maxDistance(box.minX(), box.maxY(), box.maxX(), box.maxY())));
  }

  private void measure(Place place) {
    double key = order.placeKey(place);
    if (key <= cutoff) {
      best.add(new Found(key, place));
      if (best.size() > k) {
        best.remove();
      }
      if (best.size() == k) {
        cutoff = Math.min(cutoff, best.element().key());
      }
      tighten(new Bound(key, serial++));
    }
  }

  private void tighten(Bound bound) {
    if (usesGuarantees) {
      bounds.add(bound);
      if (bounds.size() > k) {
        bounds.pollLast();
      }
      if (bounds.size() == k) {
        cutoff = Math.min(cutoff, bounds.last().distance());
      }
    }
  }
}
