package io.nearcast.index.tree;

import static java.util.Objects.requireNonNull;

import io.nearcast.index.Box;
import io.nearcast.index.Place;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A node of either tree: a tight bounding box, a count of places, and slots that may be empty.
 * Searches know nothing else about the trees.
 */
public sealed class Node extends Entry permits MqrTree.Split {
  double minX;
  double minY;
  double maxX;
  double maxY;
  int count;
  @Nullable Node parent;
  final @Nullable Entry[] slots;

  /** Its slot in the parent. */
  private int seat;

  /**
   * Two longs for each slot, so that a search need not read its entry: the bits of a point's x and
   * y, or else the low and the high corner of its box, in the form of a {@link PackedBox}.
   */
  private final long[] corners;

  /** A bit for each slot that holds a single point, and for each that holds anything else. */
  private long pointSlots;

  private long boxSlots;

  @Nullable Overlaps overlaps;

  Node(int slotCount) {
    if (slotCount > Long.SIZE) {
      throw new IllegalArgumentException("a node has at most 64 slots, not " + slotCount);
    }
    slots = new Entry[slotCount];
    corners = new long[2 * slotCount];
  }

  /** A bit for each slot that is no single point, and whose box may meet the window. */
  public long boxesMeeting(PackedBox window) {
    return boxSlots == 0 ? 0 : window.meeting(corners) & boxSlots;
  }

  public long pointSlots() {
    return pointSlots;
  }

  /** Of the point in a slot. */
  public double x(int slot) {
    return Double.longBitsToDouble(corners[2 * slot]);
  }

  public double y(int slot) {
    return Double.longBitsToDouble(corners[2 * slot + 1]);
  }

  /** A bit for each slot that may hold the place, or a point on its coordinate. */
  long slotsAround(Place place) {
    long found = boxSlots == 0 ? 0 : boxesMeeting(PackedBox.within(place));
    for (long left = pointSlots; left != 0; left &= left - 1) {
      int slot = Long.numberOfTrailingZeros(left);
      found |= x(slot) == place.x() && y(slot) == place.y() ? 1L << slot : 0;
    }
    return found;
  }

  /** The entry of the lowest of these bits. */
  public Entry first(long slotBits) {
    return requireNonNull(slots[Long.numberOfTrailingZeros(slotBits)]);
  }

  public @Nullable Node parent() {
    return parent;
  }

  /** Callers must not change the array. */
  public @Nullable Entry[] slots() {
    return slots;
  }

  public Box bounds() {
    return box();
  }

  /** Whether the tree still holds this node, so that a search may start from it. */
  public boolean isAlive() {
    return count > 0;
  }

  @Override
  public int count() {
    return count;
  }

  /** The nodes directly below this one. */
  public List<Node> children() {
    List<Node> children = new ArrayList<>();
    for (Entry entry : slots) {
      if (entry instanceof Node child) {
        children.add(child);
      }
    }
    return children;
  }

  void set(int slot, @Nullable Entry entry) {
    slots[slot] = entry;
    pointSlots &= ~(1L << slot);
    boxSlots &= ~(1L << slot);
    if (entry instanceof Node child) {
      child.parent = this;
      child.seat = slot;
    }
    if (entry instanceof Place place && place.isPoint()) {
      pointSlots |= 1L << slot;
      corners[2 * slot] = Double.doubleToRawLongBits(place.x());
      corners[2 * slot + 1] = Double.doubleToRawLongBits(place.y());
    } else if (entry != null) {
      boxSlots |= 1L << slot;
      copyBox(slot, entry);
    }
  }

  private void copyBox(int slot, Entry entry) {
    corners[2 * slot] = PackedBox.low(entry.minX(), entry.minY());
    corners[2 * slot + 1] = PackedBox.high(entry.maxX(), entry.maxY());
  }

  int seat() {
    return seat;
  }

  /** Marks the node as dropped, and lets go of all that it holds: regions may outlive it. */
  void retire() {
    count = 0;
    parent = null;
    overlaps = null;
    pointSlots = boxSlots = 0;
    Arrays.fill(slots, null);
  }

  /** Recomputes the box and the count from the slots. */
  void refit() {
    count = Long.bitCount(pointSlots);
    for (long left = boxSlots; left != 0; left &= left - 1) {
      count += first(left).count();
    }
    tighten();
  }

  /** Recomputes the box from the slots, and says whether it has changed. */
  private boolean tighten() {
    double west = Double.POSITIVE_INFINITY;
    double south = Double.POSITIVE_INFINITY;
    double east = Double.NEGATIVE_INFINITY;
    double north = Double.NEGATIVE_INFINITY;
    for (long left = pointSlots; left != 0; left &= left - 1) {
      int slot = Long.numberOfTrailingZeros(left);
      west = Math.min(west, x(slot));
      south = Math.min(south, y(slot));
      east = Math.max(east, x(slot));
      north = Math.max(north, y(slot));
    }
    for (long left = boxSlots; left != 0; left &= left - 1) {
      Entry entry = first(left);
      west = Math.min(west, entry.minX());
      south = Math.min(south, entry.minY());
      east = Math.max(east, entry.maxX());
      north = Math.max(north, entry.maxY());
    }
    return resize(west, south, east, north);
  }

  /** Grows the box and the count by an entry. */
  void include(Entry entry) {
    resize(
        Math.min(minX, entry.minX()),
        Math.min(minY, entry.minY()),
        Math.max(maxX, entry.maxX()),
        Math.max(maxY, entry.maxY()));
    count += entry.count();
  }

  private boolean resize(double west, double south, double east, double north) {
    if (west == minX && south == minY && east == maxX && north == maxY) {
      return false;
    }
    minX = west;
    minY = south;
    maxX = east;
    maxY = north;
    if (parent != null) {
      parent.copyBox(seat, this);
    }
    return true;
  }

  /** Puts a place in another's slot, and keeps the boxes above it tight. */
  void replace(int slot, Place from, Place to) {
    set(slot, to);
    // A box that neither place touches stays as it is, and so do those above it.
    for (Node node = this;
        node != null && (!node.surrounds(from) || !node.covers(to)) && node.tighten(); ) {
      node = node.parent;
    }
  }

  public boolean covers(double x, double y) {
    return x >= minX && x <= maxX && y >= minY && y <= maxY;
  }

  boolean covers(Entry entry) {
    return entry.minX() >= minX
        && entry.maxX() <= maxX
        && entry.minY() >= minY
        && entry.maxY() <= maxY;
  }

  /** Whether the entry touches no side, so that the box stays as it is without it. */
  boolean surrounds(Entry entry) {
    return entry.minX() > minX && entry.maxX() < maxX && entry.minY() > minY && entry.maxY() < maxY;
  }

  @Override
  public double minX() {
    return minX;
  }

  @Override
  public double minY() {
    return minY;
  }

  @Override
  public double maxX() {
    return maxX;
  }

  @Override
  public double maxY() {
    return maxY;
  }
}
