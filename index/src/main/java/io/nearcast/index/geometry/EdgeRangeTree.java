package io.nearcast.index.geometry;

import io.nearcast.index.Box;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import java.util.function.Predicate;

/**
 * One chain's edges, halved again and again, so that a question looks at few of them however many
 * there are. A stretch is bounded by its box, and by how far it bulges from its chord. The second
 * bound is what keeps a finely drawn curve cheap. Immutable.
 */
final class EdgeRangeTree {
  private static final int LEAF_EDGES = 4;
  private static final int WIDTH = 5;

  final Chain chain;

  /**
   * West, south, east, north and bulge of each stretch. Stretch i has the halves 2i + 1 and 2i + 2.
   * A large shape is seldom in the processor's cache, and here no read must wait for a pointer.
   */
  private final double[] limits;

  EdgeRangeTree(Chain chain) {
    this.chain = chain;
    int count = 1;
    for (int longest = chain.edges(); longest > LEAF_EDGES; longest = (longest + 1) / 2) {
      count = 2 * count + 1;
    }
    limits = new double[WIDTH * count];
    measure(0, 0, chain.edges());
  }

  private Box measure(int stretch, int from, int to) {
    Box box;
    if (to - from > LEAF_EDGES) {
      int middle = (from + to) >>> 1;
      box = measure(2 * stretch + 1, from, middle).union(measure(2 * stretch + 2, middle, to));
    } else {
      box = chain.bounds(from, 0, 1);
      for (int edge = from + 1; edge < to; edge++) {
        box = box.union(chain.bounds(edge, 0, 1));
      }
    }
    double[] all = {box.minX(), box.minY(), box.maxX(), box.maxY(), chain.bulge(from, to)};
    System.arraycopy(all, 0, limits, WIDTH * stretch, WIDTH);
    return box;
  }

  Box bounds() {
    return bounds(0);
  }

  private Box bounds(int stretch) {
    int at = WIDTH * stretch;
    return new Box(limits[at], limits[at + 1], limits[at + 2], limits[at + 3]);
  }

  /** No point of the chain is nearer to the probe than this. */
  double leastDistance(QueryPoint probe) {
    return leastDistance(0, 0, chain.edges(), probe);
  }

  private double leastDistance(int stretch, int from, int to, QueryPoint probe) {
    int at = WIDTH * stretch;
    return Math.max(
        probe.minDistance(limits[at], limits[at + 1], limits[at + 2], limits[at + 3]),
        chain.leastDistance(from, to, limits[at + 4], probe));
  }

  /** Notes the chain's nearest point, if it is nearer than the one noted. */
  void approach(QueryPoint probe, Shape.Nearest nearest) {
    approach(0, 0, chain.edges(), probe, nearest);
  }

  private void approach(int stretch, int from, int to, QueryPoint probe, Shape.Nearest nearest) {
    if (to - from <= LEAF_EDGES) {
      for (int edge = from; edge < to; edge++) {
        chain.approach(edge, probe, nearest);
        nearest.edges++;
      }
      return;
    }
    int middle = (from + to) >>> 1;
    double toFirst = leastDistance(2 * stretch + 1, from, middle, probe);
    double toSecond = leastDistance(2 * stretch + 2, middle, to, probe);
    boolean secondLeads = toSecond < toFirst;
    if (secondLeads && toSecond < nearest.distance) {
      approach(2 * stretch + 2, middle, to, probe, nearest);
    }
    if (toFirst < nearest.distance) {
      approach(2 * stretch + 1, from, middle, probe, nearest);
    }
    if (!secondLeads && toSecond < nearest.distance) {
      approach(2 * stretch + 2, middle, to, probe, nearest);
    }
  }

  /** Whether an edge passes the test, of those in boxes that pass theirs. */
  boolean anyNear(Predicate<Box> near, IntPredicate test) {
    return anyNear(0, 0, chain.edges(), near, test);
  }

  private boolean anyNear(int stretch, int from, int to, Predicate<Box> near, IntPredicate test) {
    if (!near.test(bounds(stretch))) {
      return false;
    }
    if (to - from > LEAF_EDGES) {
      int middle = (from + to) >>> 1;
      return anyNear(2 * stretch + 1, from, middle, near, test)
          || anyNear(2 * stretch + 2, middle, to, near, test);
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

  /** From a point to the segment that runs from the origin to another. */
  static double toSegment(double x, double y, double z, double endX, double endY, double endZ) {
    double squared = endX * endX + endY * endY + endZ * endZ;
    double share =
        squared == 0 ? 0 : Math.max(0, Math.min(1, (x * endX + y * endY + z * endZ) / squared));
    double dx = x - share * endX;
    double dy = y - share * endY;
    double dz = z - share * endZ;
    return Math.sqrt(dx * dx + dy * dy + dz * dz);
  }
}
