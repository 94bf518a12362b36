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
 * Follows a moving disc with the smallest node whose box, its MBR, holds it. While the disc stays
 * in that box, only the node's subtree and its {@link Overlaps} are read. For one thread at a time.
 */
public final class EnclosingNode extends SearchScope {
  private final Tree tree;
  private final LongSupplier version;
  private final SearchCounters work;
  private @Nullable Node node;
  private boolean climbs;
  private boolean left;

  /** The version changes whenever the tree does. */
  public EnclosingNode(Tree tree, LongSupplier version, SearchCounters work) {
    this.tree = tree;
    this.version = version;
    this.work = work;
  }

  /**
   * Goes on from the node that held the last disc.
   *
   * @param climbs whether a disc that has left it is sought from its parent, or else from the root
   */
  public void resume(@Nullable Node last, boolean climbs) {
    this.climbs = climbs;
    left = last != null && !last.isAlive();
    node = left ? null : last;
  }

  /** Null if the tree has no node. The root counts as holding everything. */
  public @Nullable Node node() {
    return node;
  }

  /** Whether it has had to go above the node from which it resumed. */
  public boolean hasLeft() {
    return left;
  }

  /** Moves to the smallest node that holds the box. */
  public void follow(Box box) {
    Node at = node;
    while (at != null && at.parent() != null && !holds(at, box)) {
      left = true;
      work.nodesVisited += climbs ? 1 : 0;
      at = climbs ? at.parent() : null;
    }
    at = at == null && tree.root() instanceof Node root ? root : at;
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

  private boolean holds(Node one, Box box) {
    return surrounds(one, box) && overlaps(one).areFew();
  }

  private Overlaps overlaps(Node one) {
    return tree.ownsInteriors() ? Overlaps.NONE : Overlaps.of(one, version.getAsLong());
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
      disc.read(others.first(slots));
    }
  }

  @Override
  @Nullable Entry sample() {
    return tree.root();
  }
}
