package io.nearcast.index.tree;

import java.util.ArrayList;
import java.util.List;

/**
 * What reaches into a node's box from outside its subtree: in an R-tree, a few nodes of its height.
 * They are worked out from those of its parent, and kept on the node until the tree changes. It is
 * immutable, so searches on several threads may share it without a lock.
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

  /** Of a live node, in the tree as it is at this version. */
  public static Overlaps of(Node node, long version) {
    Node parent = node.parent;
    if (parent == null) {
      return NONE;
    }
    Overlaps known = node.overlaps;
    if (known == null || known.version != version) {
      Overlaps above = of(parent, version);
      known = above.areFew() ? above.narrow(parent, node, version) : above;
      node.overlaps = known;
    }
    return known;
  }

  private Overlaps narrow(Node parent, Node node, long now) {
    PackedBox window = PackedBox.of(node.minX, node.minY, node.maxX, node.maxY);
    List<Entry> found = new ArrayList<>();
    addSlots(parent, node, window, found);
    found.remove(node);
    for (long slots = meeting(window); slots != 0; slots &= slots - 1) {
      if (first(slots) instanceof Node other) {
        addSlots(other, node, window, found);
      } else {
        found.add(first(slots));
      }
    }
    return new Overlaps(now, found);
  }

  private static void addSlots(Node from, Node near, PackedBox window, List<Entry> into) {
    for (long slots = from.boxesMeeting(window); slots != 0; slots &= slots - 1) {
      into.add(from.first(slots));
    }
    for (long slots = from.pointSlots(); slots != 0; slots &= slots - 1) {
      int slot = Long.numberOfTrailingZeros(slots);
      if (near.covers(from.x(slot), from.y(slot))) {
        into.add(from.first(slots));
      }
    }
  }

  /** If not, the list is incomplete, and a search must start higher up. */
  public boolean areFew() {
    return entries.length < Long.SIZE;
  }

  /** A bit for each whose box may meet the window. */
  public long meeting(PackedBox window) {
    return window.meeting(corners);
  }

  /** The entry of the lowest of these bits. */
  public Entry first(long bits) {
    return entries[Long.numberOfTrailingZeros(bits)];
  }
}
