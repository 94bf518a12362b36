package io.nearcast.index.search;

import io.nearcast.index.Box;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Node;
import io.nearcast.index.tree.Overlaps;
import io.nearcast.index.tree.PackedBox;
import io.nearcast.index.tree.Tree;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A scope that tracks the smallest node whose box contains a moving disc. While the disc stays in
 * that box, a search reads only the node's subtree and its {@link Overlaps}: the entries from
 * elsewhere in the tree that reach into the box. Not thread-safe.
 */
public final class EnclosingNode extends SearchScope {
  private final Tree tree;
  private final LongSupplier version;
  private final SearchCounters work;
  private @Nullable Node node;
  private boolean climbs;
  private boolean leftNode;

  /** The caller supplies a version that changes whenever the tree does. */
  public EnclosingNode(Tree tree, LongSupplier version, SearchCounters work) {
    this.tree = tree;
    this.version = version;
    this.work = work;
  }

  /**
   * Continues from the node that contained the previous disc.
   *
   * @param climbs whether to climb from that node once the disc leaves it, or restart at the root
   */
  public void resume(@Nullable Node last, boolean climbs) {
    this.climbs = climbs;
    leftNode = last != null && !last.isAlive();
    node = leftNode ? null : last;
  }

  /** The enclosing node, or null if the tree has no node. The root encloses everything. */
  public @Nullable Node node() {
    return node;
  }

  /** Whether the node passed to {@link #resume} was removed, or no longer contained the disc. */
  public boolean hasLeft() {
    return leftNode;
  }

  /** Moves up and then down the tree, to the smallest node that holds the box around the disc. */
  public void follow(Box box) {
    Node at = node;
    while (at != null && at.parent() != null && !holds(at, box)) {
      leftNode = true;
      work.nodesVisited += climbs ? 1 : 0;
      at = climbs ? at.parent() : null;
    }
    at = at == null && tree.root() instanceof Node root ? root : at;
    // With its corners swapped, the box intersects only the boxes that cover it entirely.
    PackedBox within = PackedBox.of(box.maxX(), box.maxY(), box.minX(), box.minY());
    for (Node child; at != null && (child = childThatHolds(at, box, within)) != null; at = child) {
      work.nodesVisited++;
    }
    node = at;
  }

  private @Nullable Node childThatHolds(Node parent, Box box, PackedBox within) {
    for (long slots = parent.boxesMeeting(within); slots != 0; slots &= slots - 1) {
      if (parent.first(slots) instanceof Node child && holds(child, box)) {
        return child;
      }
    }
    return null;
  }

  /** A node with 64 or more overlaps cannot be used, because their list is then incomplete. */
  private boolean holds(Node candidate, Box box) {
    return surrounds(candidate, box) && overlaps(candidate).isComplete();
  }

  private Overlaps overlaps(Node candidate) {
    return tree.hasDisjointNodes() ? Overlaps.NONE : Overlaps.of(candidate, version.getAsLong());
  }

  @Override
  void fill(Disc disc) {
    follow(disc.box());
    Entry top = node == null ? tree.root() : node;
    if (top != null) {
      disc.read(top);
    }
    Overlaps others = node == null ? Overlaps.NONE : overlaps(node);
    for (long slots = others.meeting(disc.window()); slots != 0; slots &= slots - 1) {
      disc.read(others.entryAtLowestBit(slots));
    }
  }

  /** A search estimates its first radius from the counts in the whole tree. */
  @Override
  @Nullable Entry treeForDensity() {
    return tree.root();
  }
}
