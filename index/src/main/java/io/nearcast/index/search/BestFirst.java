package io.nearcast.index.search;

import static java.util.Objects.requireNonNull;

import io.nearcast.index.Place;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.tree.Bucket;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Node;
import io.nearcast.index.tree.Tree;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Distance browsing (Hjaltason and Samet): yields places one at a time, by distance and then id,
 * opening only the nodes that could hold the next one. An instance can be reused for many searches.
 * It is not thread-safe, and the tree must not change during a search.
 *
 * <p>A shape is queued at the distance of its box, and measured exactly only at the queue's head.
 *
 * <p>A search may start at any node, called the top. The rest of the tree then acts as one more
 * queue entry, at the distance of the top's boundary, and opening that entry climbs one level. In a
 * tree whose boxes may overlap, that distance is 0, so the search climbs to the root at once.
 */
public final class BestFirst {
  private final Tree tree;
  private final QueryPoint origin;
  private final SearchCounters work;
  private final SearchOrder order;
  private final SearchQueue queue = new SearchQueue();

  private Search search = Search.nearest();
  private @Nullable Node top;
  private double distanceBeyondTop;
  private double distance;
  private boolean bucketTruncated;
  private @Nullable Place last;

  /** The smallest keys of the places queued so far, sorted. They determine {@link #cutoff}. */
  private final double[] bestKeys = new double[32];

  private int bestKeysLimit;
  private int bestCount;
  private double cutoff;

  private record Unmeasured(Place shape) {}

  /** The points of one bucket, of which only the next is queued. */
  private static final class BucketCursor implements SearchQueue.Identified {
    final Iterator<Place> rest;
    Place next;
    int taken;

    BucketCursor(Place next, Iterator<Place> rest) {
      this.next = next;
      this.rest = rest;
    }

    @Override
    public String id() {
      return next.id();
    }
  }

  public BestFirst(Tree tree, QueryPoint origin, SearchCounters work) {
    this.tree = tree;
    this.origin = origin;
    this.work = work;
    order = new SearchOrder(origin, work);
  }

  /** Starts a search at the given node, which must still be in the tree, or at the root if null. */
  public void start(Search search, @Nullable Node from) {
    start(search, from, Integer.MAX_VALUE);
  }

  /** Starts a search for at most {@code limit} places, so that worse ones need not be queued. */
  public void start(Search search, @Nullable Node from, int limit) {
    reset(search, limit);
    Entry first = from == null ? tree.root() : from;
    setTop(from);
    if (first != null) {
      offer(first);
    }
  }

  /** Starts a search of only these entries. A place that is in several is returned once. */
  public void startAmong(Search search, List<Entry> parts) {
    reset(search, Integer.MAX_VALUE);
    setTop(null);
    parts.forEach(this::offer);
  }

  private void reset(Search search, int limit) {
    last = null;
    bestKeysLimit = limit <= bestKeys.length ? limit : 0;
    bestCount = 0;
    cutoff = Double.MAX_VALUE;
    this.search = search;
    order.search = search;
    bucketTruncated = false;
    queue.clear();
  }

  @SuppressWarnings("ReferenceEquality") // Within one index, equal places are the same object.
  public @Nullable Place next() {
    while (top != null || !queue.isEmpty()) {
      double key = queue.minKey();
      if (top != null && distanceBeyondTop <= key) {
        climb(top);
        continue;
      }
      Object head = queue.remove();
      if (head instanceof Node node) {
        open(node, null);
        continue;
      }
      if (head instanceof Unmeasured unmeasured) {
        enqueue(order.placeKey(unmeasured.shape()), unmeasured.shape());
        continue;
      }
      distance = Math.abs(key);
      Place place = head instanceof BucketCursor bucket ? takeFrom(bucket, key) : (Place) head;
      if (place != last) {
        last = place;
        return place;
      }
    }
    return null;
  }

  public double distance() {
    return distance;
  }

  /** Whether the search's limit on points at one coordinate (a bucket) may have left one out. */
  public boolean bucketTruncated() {
    return bucketTruncated;
  }

  private void setTop(@Nullable Node node) {
    top = node == null || node.parent() == null ? null : node;
    distanceBeyondTop =
        top != null && tree.hasDisjointNodes() && !search.isFarthestFirst()
            ? origin.edgeDistance(top.minX(), top.minY(), top.maxX(), top.maxY())
            : Double.NEGATIVE_INFINITY;
    if (distanceBeyondTop > search.maxDistance()) {
      top = null;
    }
  }

  private void climb(Node from) {
    Node parent = requireNonNull(from.parent());
    open(parent, from);
    setTop(parent);
  }

  private void open(Node node, @Nullable Node except) {
    work.nodesVisited++;

    for (Entry entry : node.slots()) {
      if (entry != null && entry != except) {
        offer(entry);
      }
    }
  }

  private void offer(Entry entry) {
    if (entry instanceof Place place) {
      if (!search.accepts(place)) {
        return;
      }
      if (place.isPoint()) {
        enqueue(order.placeKey(place), place);
      } else {
        enqueue(order.boxKey(place), search.isByBounds() ? place : new Unmeasured(place));
      }
    } else if (entry instanceof Node node) {
      enqueue(
          order.boxKey(
              node, origin.minDistance(node.minX(), node.minY(), node.maxX(), node.maxY())),
          node);
    } else {
      Bucket bucket = (Bucket) entry;
      bucket.shapes().forEach(this::offer);
      Iterator<Place> points = bucket.points().iterator();
      Place first = nextAccepted(points);
      if (first != null) {
        enqueue(order.placeKey(first), new BucketCursor(first, points));
      }
    }
  }

  private void enqueue(double key, Object element) {
    if (key <= cutoff) {
      queue.add(key, element);
      if (bestKeysLimit > 0 && element instanceof Place) {
        updateCutoff(key);
      }
    }
  }

  private void updateCutoff(double key) {
    int at = bestCount < bestKeysLimit ? bestCount++ : bestKeysLimit - 1;
    for (; at > 0 && bestKeys[at - 1] > key; at--) {
      bestKeys[at] = bestKeys[at - 1];
    }
    bestKeys[at] = key;
    cutoff = bestCount == bestKeysLimit ? bestKeys[bestKeysLimit - 1] : cutoff;
  }

  private Place takeFrom(BucketCursor bucket, double key) {
    Place place = bucket.next;
    if (++bucket.taken == search.perCoordinate()) {
      bucketTruncated |= bucket.rest.hasNext();
      return place;
    }
    Place next = nextAccepted(bucket.rest);
    if (next != null) {
      bucket.next = next;
      queue.add(key, bucket);
    }
    return place;
  }

  private @Nullable Place nextAccepted(Iterator<Place> places) {
    while (places.hasNext()) {
      Place place = places.next();
      if (search.accepts(place)) {
        return place;
      }
    }
    return null;
  }
}
