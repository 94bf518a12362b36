package io.nearcast.index.search;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.tree.Bucket;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Node;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.ObjDoubleConsumer;

/**
 * A best-first search that ranks places by lower bounds on their distances. It reads those from the
 * boxes that the tree's nodes hold, so it measures no shape and loads few places. Not thread-safe.
 */
public final class BoundsSearch {
  private final QueryPoint origin;
  private final SearchCounters work;
  private final boolean geo;
  private final SearchQueue queue = new SearchQueue();
  private double limit;

  public BoundsSearch(Metric metric, QueryPoint origin, SearchCounters work) {
    geo = metric == Metric.GEO;
    this.origin = origin;
    this.work = work;
  }

  /**
   * Passes up to {@code count} matches with their bounds to the sink, in order. Every other match
   * is at least as far from the origin as the last bound, or if there are fewer, beyond the limit.
   *
   * @param parts the places and subtrees to search, which may have places in common
   */
  public void find(
      List<Entry> parts, Search filter, int count, double limit, ObjDoubleConsumer<Place> sink) {
    this.limit = limit;
    queue.clear();
    parts.forEach(part -> offer(part, part.box()));
    Set<Place> seen = parts.size() > 1 ? new HashSet<>() : null;
    for (int found = 0; found < count && !queue.isEmpty(); ) {
      double bound = queue.minKey();
      Object head = queue.remove();
      if (head instanceof Node node) {
        open(node);
      } else if (head instanceof Bucket bucket) {
        bucket.shapes().forEach(shape -> offer(shape, shape.box()));
        bucket.points().stream()
            .filter(filter::accepts)
            .limit(count)
            .forEach(point -> offer(point, point.box()));
      } else if (head instanceof Place place
          && filter.accepts(place)
          && (seen == null || seen.add(place))) {
        sink.accept(place, bound);
        found++;
      }
    }
  }

  private void open(Node node) {
    work.nodesVisited++;
    for (long mask = node.usedSlots(); mask != 0; mask &= mask - 1) {
      offer(node.first(mask), node.roughBounds(Long.numberOfTrailingZeros(mask)));
    }
  }

  private void offer(Entry entry, Box box) {
    work.distancesComputed++;
    // A rough box may reach a little beyond a pole.
    double south = geo && box.minY() < -90 ? -90 : box.minY();
    double north = geo && box.maxY() > 90 ? 90 : box.maxY();
    double bound = origin.minDistance(box.minX(), south, box.maxX(), north);
    if (bound <= limit) {
      queue.add(bound, entry);
    }
  }
}
