package io.nearcast.index.geometry;

import io.nearcast.index.Box;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import java.util.function.Predicate;

/**
 * An immutable binary tree over ranges of one {@link Chain}'s edges, so that a query reads few
 * edges however many there are. A range is bounded by its box, and by its bulge: how far it strays
 * from the chord between its ends. The second bound keeps a finely drawn curve cheap.
 */
final class EdgeRangeTree {
  private static final int LEAF_EDGES = 4;
  private static final int STRIDE = 5;

  final Chain chain;

  /**
   * West, south, east, north and bulge of each range. Range i has the halves 2i + 1 and 2i + 2. A
   * large shape is seldom in the CPU cache, and a flat array avoids pointer chasing.
   */
  private final double[] limits;

  EdgeRangeTree(Chain chain) {
    this.chain = chain;
    int count = 1;
    for (int longest = chain.edges(); longest > LEAF_EDGES; longest = (longest + 1) / 2) {
      count = 2 * count + 1;
    }
    limits = new double[STRIDE * count];
    build(0, 0, chain.edges());
  }

  private Box build(int range, int from, int to) {
    Box box;
    if (to - from > LEAF_EDGES) {
      int middle = (from + to) >>> 1;
      box = build(2 * range + 1, from, middle).union(build(2 * range + 2, middle, to));
    } else {
      box = chain.bounds(from, 0, 1);
      for (int edge = from + 1; edge < to; edge++) {
        box = box.union(chain.bounds(edge, 0, 1));
      }
    }
    double[] all = {box.minX(), box.minY(), box.maxX(), box.maxY(), chain.bulge(from, to)};
    System.arraycopy(all, 0, limits, STRIDE * range, STRIDE);
    return box;
  }

  Box bounds() {
    return bounds(0);
  }

  private Box bounds(int range) {
    int at = STRIDE * range;
    return new Box(limits[at], limits[at + 1], limits[at + 2], limits[at + 3]);
  }

  double minDistance(QueryPoint origin) {
    return minDistance(0, 0, chain.edges(), origin);
  }

  private double minDistance(int range, int from, int to, QueryPoint origin) {
    int at = STRIDE * range;
    return Math.max(
        origin.minDistance(limits[at], limits[at + 1], limits[at + 2], limits[at + 3]),
        chain.minDistance(from, to, limits[at + 4], origin));
  }

  void updateNearest(QueryPoint origin, Shape.Nearest nearest) {
    updateNearest(0, 0, chain.edges(), origin, nearest);
  }

  private void updateNearest(
      int range, int from, int to, QueryPoint origin, Shape.Nearest nearest) {
    if (to - from <= LEAF_EDGES) {
      for (int edge = from; edge < to; edge++) {
        chain.updateNearest(edge, origin, nearest);
        nearest.edgesMeasured++;
      }
      return;
    }
    int middle = (from + to) >>> 1;
    double toFirst = minDistance(2 * range + 1, from, middle, origin);
    double toSecond = minDistance(2 * range + 2, middle, to, origin);
    boolean secondIsNearer = toSecond < toFirst;
    if (secondIsNearer && toSecond < nearest.distance) {
      updateNearest(2 * range + 2, middle, to, origin, nearest);
    }
    if (toFirst < nearest.distance) {
      updateNearest(2 * range + 1, from, middle, origin, nearest);
    }
    if (!secondIsNearer && toSecond < nearest.distance) {
      updateNearest(2 * range + 2, middle, to, origin, nearest);
    }
  }

  /** Whether any edge passes {@code test}. Ranges whose box fails {@code near} are skipped. */
  boolean anyNear(Predicate<Box> near, IntPredicate test) {
    return anyNear(0, 0, chain.edges(), near, test);
  }

  private boolean anyNear(int range, int from, int to, Predicate<Box> near, IntPredicate test) {
    if (!near.test(bounds(range))) {
      return false;
    }
    if (to - from > LEAF_EDGES) {
      int middle = (from + to) >>> 1;
      return anyNear(2 * range + 1, from, middle, near, test)
          || anyNear(2 * range + 2, middle, to, near, test);
    }
    for (int edge = from; edge < to; edge++) {
      if (test.test(edge)) {
        return true;
      }
    }
    return false;
  }

  void forEachNear(Predicate<Box> near, IntConsumer action) {
    anyNear(
        near,
        edge -> {
          action.accept(edge);
          return false;
        });
  }

  /** The distance from (x, y, z) to the segment from (0, 0, 0) to (endX, endY, endZ). */
  static double toSegment(double x, double y, double z, double endX, double endY, double endZ) {
    double squared = endX * endX + endY * endY + endZ * endZ;
    double fraction =
        squared == 0 ? 0 : Math.max(0, Math.min(1, (x * endX + y * endY + z * endZ) / squared));
    double dx = x - fraction * endX;
    double dy = y - fraction * endY;
    double dz = z - fraction * endZ;
    return Math.sqrt(dx * dx + dy * dy + dz * dz);
  }
}
