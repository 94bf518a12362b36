package io.nearcast.index.search;

import io.nearcast.index.Box;
import io.nearcast.index.Place;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Node;
import io.nearcast.index.tree.Tree;
import it.unimi.dsi.fastutil.objects.ObjectOpenHashSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The set of places that a {@link DiscSearch} searches: a tree, part of one, or a list. */
public abstract class SearchScope {
  /** Passes the disc (a range search) every place that may lie in it, each place once. */
  abstract void fill(Disc disc);

  /** A tree from which to estimate the density of places, or null if there is none. */
  abstract @Nullable Entry treeForDensity();

  /**
   * Like {@link #fill(Disc)}, with a hint: a node of {@link #treeForDensity} at the disc's centre.
   */
  void fill(Disc disc, Node near, SearchCounters work) {
    fill(disc);
  }

  public static SearchScope of(Tree tree) {
    return new SearchScope() {
      @Override
      void fill(Disc disc, Node near, SearchCounters work) {
        if (!tree.hasDisjointNodes()) {
          fill(disc);
          return;
        }
        Box box = disc.box();
        Node top = near;
        for (Node parent; !surrounds(top, box) && (parent = top.parent()) != null; top = parent) {
          work.nodesVisited++;
        }
        disc.read(top);
      }

      @Override
      void fill(Disc disc) {
        Entry root = tree.root();
        if (root != null) {
          disc.read(root);
        }
      }

      @Override
      @Nullable Entry treeForDensity() {
        return tree.root();
      }
    };
  }

  static boolean surrounds(Node node, Box box) {
    return node.minX() < box.minX()
        && node.minY() < box.minY()
        && node.maxX() > box.maxX()
        && node.maxY() > box.maxY();
  }

  /** A scope made of places and subtrees. A place may occur in several of them. */
  public static SearchScope of(List<Entry> parts) {
    return new SearchScope() {
      @Override
      void fill(Disc disc) {
        parts.forEach(disc::read);
        if (parts.size() > 1 && !disc.isFull()) {
          disc.retainIf(new ObjectOpenHashSet<Place>(disc.size())::add);
        }
      }

      @Override
      @Nullable Entry treeForDensity() {
        return parts.isEmpty() ? null : parts.get(0);
      }
    };
  }
}
