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

/** Two tree traversals that need no queue: to the node around a point, and over a box. */
public final class TreeWalks {
  private final Tree tree;
  private final QueryPoint origin;
  private final SearchCounters work;

  public TreeWalks(Tree tree, QueryPoint origin, SearchCounters work) {
    this.tree = tree;
    this.origin = origin;
    this.work = work;
  }

  /**
   * Climbs from a node (the root if null) until its box covers the origin, then descends towards
   * the origin through nodes with at least {@code minCount} places. Null if the tree has no node.
   */
  public @Nullable Node nodeAround(@Nullable Node from, int minCount) {
    Node node = from != null ? from : tree.root() instanceof Node root ? root : null;
    if (node == null) {
      return null;
    }
    while (node.parent() != null && !node.covers(origin.x(), origin.y())) {
      work.nodesVisited++;
      node = node.parent();
    }
    while (true) {
      work.nodesVisited++;
      Node child = childAround(node, minCount);
      if (child == null) {
        return node;
      }
      node = child;
    }
  }

  /** Of the children that cover the origin, the one whose boundary is farthest from it. */
  private @Nullable Node childAround(Node node, int minCount) {
    Node best = null;
    for (Entry entry : node.slots()) {
      if (entry instanceof Node child
          && child.count() >= minCount
          && child.covers(origin.x(), origin.y())
          && (best == null || edgeDistance(child) > edgeDistance(best))) {
        best = child;
      }
    }
    return best;
  }

  private double edgeDistance(Node node) {
    return origin.edgeDistance(node.minX(), node.minY(), node.maxX(), node.maxY());
  }

  /**
   * Passes the sink every accepted place that reaches strictly inside the node's box, and perhaps
   * some that only touch it.
   *
   * @return whether the search's limit on points at one coordinate may have left a place out
   */
  public boolean placesIn(Node node, Search search, Consumer<Place> sink) {
    return visit(tree.hasDisjointNodes() ? node : tree.root(), node.box(), search, sink);
  }

  /** Like {@link #placesIn}, for the places at or below the entry that intersect any given box. */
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
