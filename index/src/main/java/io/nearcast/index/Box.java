package io.nearcast.index;

import io.nearcast.index.tree.Entry;

/** An axis-aligned rectangle that includes its boundary. */
public record Box(double minX, double minY, double maxX, double maxY) {
  public Box {
    if (!(minX <= maxX && minY <= maxY)) {
      throw new IllegalArgumentException(
          "a box's minimum must not exceed its maximum, but x is %s to %s and y is %s to %s"
              .formatted(minX, maxX, minY, maxY));
    }
  }

  @Internal
  public static Box at(Point point) {
    return new Box(point.x(), point.y(), point.x(), point.y());
  }

  /** The smallest box that contains both boxes. */
  public Box union(Box other) {
    return new Box(
        Math.min(minX, other.minX),
        Math.min(minY, other.minY),
        Math.max(maxX, other.maxX),
        Math.max(maxY, other.maxY));
  }

  /** Whether the two boxes intersect. Touching counts. */
  public boolean meets(Box other) {
    return other.minX <= maxX && other.maxX >= minX && other.minY <= maxY && other.maxY >= minY;
  }

  @Internal
  public boolean meets(Entry entry) {
    return entry.minX() <= maxX
        && entry.maxX() >= minX
        && entry.minY() <= maxY
        && entry.maxY() >= minY;
  }
}
