package io.nearcast.index.tree;

import java.util.ArrayList;
import java.util.List;

/**
 * The entries outside a node's subtree that intersect its box: in an R-tree, a few nodes of the
 * same height. They are derived from the parent's overlaps and cached on the node until the tree
 * changes. An instance is immutable, so searches on several threads may share it without a lock.
 */
public final class Overlaps {
  public static final Overlaps NONE = new Overlaps(0, List.of());

  private final long version;
  private final Entry[] entries;
  private final long[] corners;

  private Overlaps(long version, List<Entry> found) {
    this.version = version;
    entries = found.subList(0, Math.min(found.size(), Long.SIZE)).toArray(new Entry[0]);
    corners = new long[2 * entries.length];
    for (int i = 0; i < entries.length; i++) {
      corners[2 * i] = PackedBox.low(entries[i].minX(), entries[i].minY());
      corners[2 * i + 1] = PackedBox.high(entries[i].maxX(), entries[i].maxY());
    }
  }

  /** The overlaps of a node that is still in the tree, recomputed if the version has changed. */
  public static Overlaps of(Node node, long version) {
    Node parent = node.parent;
    if (parent == null) {
      return NONE;
    }
    Overlaps cached = node.overlaps;
    if (cached == null || cached.version != version) {
      Overlaps above = of(parent, version);
      cached = above.isComplete() ? above.narrow(parent, node, version) : above;
      node.overlaps = cached;
    }
    return cached;
  }

  /** Derives a node's overlaps from its siblings and from these, the overlaps of its parent. */
  private Overlaps narrow(Node parent, Node node, long treeVersion) {
    PackedBox window = PackedBox.of(node.minX, node.minY, node.maxX, node.maxY);
    List<Entry> found = new ArrayList<>();
    addSlots(parent, node, window, found);
    found.remove(node);
    for (long slots = meeting(window); slots != 0; slots &= slots - 1) {
      if (entryAtLowestBit(slots) instanceof Node other) {
        addSlots(other, node, window, found);
      } else {
        found.add(entryAtLowestBit(slots));
      }
    }
    return new Overlaps(treeVersion, found);
  }

  private static void addSlots(Node from, Node near, PackedBox window, List<Entry> into) {
    for (long slots = from.boxesMeeting(window); slots != 0; slots &= slots - 1) {
      into.add(from.first(slots));
    }
    for (long slots = from.pointSlots(); slots != 0; slots &= slots - 1) {
      int slot = Long.numberOfTrailingZeros(slots);
      if (near.covers(from.pointX(slot), from.pointY(slot))) {
        into.add(from.first(slots));
      }
    }
  }

  /** False if the list is full (64 entries, one for each bit of a mask), so some may be missing. */
  public boolean isComplete() {
    return entries.length < Long.SIZE;
  }

  /** A mask with one bit for each entry whose box may intersect the window. */
  public long meeting(PackedBox window) {
    return window.meeting(corners);
  }

  public Entry entryAtLowestBit(long mask) {
    return entries[Long.numberOfTrailingZeros(mask)];
  }
}
