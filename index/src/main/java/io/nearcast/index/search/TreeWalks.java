package io.nearcast.index.search;

import io.nearcast.index.Box;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.tree.Bucket;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Node;
import io.nearcast.index.tree.Tree;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The two walks that need no queue: to the node around a point, and over all places in a box. */
public final class TreeWalks {
  private final Tree tree;
  private final QueryPoint probe;
  private final SearchCounters work;

  public TreeWalks(Tree tree, QueryPoint probe, SearchCounters work) {
    this.tree = tree;
    this.probe = probe;
    this.work = work;
  }

  /**
   * Climbs from a live node, or starts at the root, until the box covers the probe. Then descends
   * towards the probe, but into no node with fewer places than {@code least}. Null if the tree has
   * no node.
   */
  public @Nullable Node nodeAround(@Nullable Node from, int least) {
    Node node = from != null ? from : tree.root() instanceof Node root ? root : null;
    if (node == null) {
      return null;
    }
    while (node.parent() != null && !node.covers(probe.x(), probe.y())) {
      work.nodesVisited++;
      node = node.parent();
    }
    while (true) {
      work.nodesVisited++;
      Node child = childAround(node, least);
      if (child == null) {
        return node;
      }
      node = child;
    }
  }

  /** Of the children that cover the probe, the one that leaves it the most room. */
  private @Nullable Node childAround(Node node, int least) {
    Node best = null;
    for (Entry entry : node.slots()) {
      if (entry instanceof Node child
          && child.count() >= least
          && child.covers(probe.x(), probe.y())
          && (best == null || room(child) > room(best))) {
        best = child;
      }
    }
    return best;
  }

  /** The distance from the probe to the node's edge; 0 from outside. */
  private double room(Node node) {
    return probe.edgeDistance(node.minX(), node.minY(), node.maxX(), node.maxY());
  }

  /**
   * Gives every accepted place that reaches strictly inside a node's box, and perhaps some that do
   * not.
   *
   * @return whether {@link Search#perCoordinate} may have left a place out
   */
  public boolean placesIn(Node node, Search search, Consumer<Place> sink) {
    return visit(tree.ownsInteriors() ? node : tree.root(), node.box(), search, sink);
  }

  public boolean visit(@Nullable Entry entry, Box box, Search search, Consumer<Place> sink) {
    if (entry == null || !box.meets(entry)) {
      return false;
    }
    boolean skipped = false;
    if (entry instanceof Node node) {
      work.nodesVisited++;
      for (Entry child : node.slots()) {
        skipped |= visit(child, box, search, sink);
      }
    } else if (entry instanceof Bucket bucket) {
      bucket.shapes().forEach(shape -> visit(shape, box, search, sink));
      if (!box.meets(Box.at(new Point(bucket.centreX(), bucket.centreY())))) {
        return false;
      }
      int taken = 0;
      for (Place place : bucket.points()) {
        if (taken == search.perCoordinate()) {
          return true;
        }
        if (search.accepts(place)) {
          sink.accept(place);
          taken++;
        }
      }
    } else if (search.accepts((Place) entry)) {
      sink.accept((Place) entry);
    }
    return skipped;
  }
}
