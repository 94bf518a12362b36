package io.nearcast.index.geometry;

import static java.util.Objects.requireNonNull;

import io.nearcast.index.Box;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A shape's chains, halved again and again by their boxes. Each leaf is one chain's {@link
 * EdgeRangeTree}. Immutable.
 */
final class EdgeTree {
  private final Box bounds;

  /**
   * Around the edges and what their rings enclose, which on the sphere may be a pole. Null if there
   * is no ring.
   */
  private final @Nullable Box area;

  /** A leaf has these, and any other has two halves. */
  private final @Nullable EdgeRangeTree stretches;

  private final @Nullable EdgeTree first;
  private final @Nullable EdgeTree second;

  /** A test of one edge. */
  interface EdgeTest {
    boolean passes(Chain chain, int edge);
  }

  EdgeTree(Chain chain, boolean isRing, boolean spherical) {
    stretches = new EdgeRangeTree(chain);
    first = second = null;
    bounds = stretches.bounds();
    Box all = bounds;
    for (int pole = -90; isRing && spherical && pole <= 90; pole += 180) {
      all = chain.encloses(0, pole, stretches) ? all.union(new Box(-180, pole, 180, pole)) : all;
    }
    area = isRing ? all : null;
  }

  private EdgeTree(EdgeTree one, EdgeTree other) {
    stretches = null;
    first = one;
    second = other;
    bounds = one.bounds.union(other.bounds);
    area = one.area == null && other.area == null ? null : one.area().union(other.area());
  }

  /** Around all that the shape covers. */
  Box area() {
    return area == null ? bounds : area;
  }

  /** Of one or more chains, which are reordered. */
  static EdgeTree join(List<EdgeTree> chains) {
    if (chains.size() == 1) {
      return chains.get(0);
    }
    Box all = chains.stream().map(one -> one.bounds).reduce(Box::union).orElseThrow();
    boolean wide = all.maxX() - all.minX() > all.maxY() - all.minY();
    chains.sort(
        Comparator.comparing(
            one -> one.bounds,
            Comparator.comparingDouble(
                box -> wide ? box.minX() + box.maxX() : box.minY() + box.maxY())));
    int middle = chains.size() / 2;
    return new EdgeTree(
        join(chains.subList(0, middle)), join(chains.subList(middle, chains.size())));
  }

  /** Notes the nearest point of these edges, if it is nearer than the one noted. */
  void approach(QueryPoint probe, Shape.Nearest nearest) {
    if (first == null || second == null) {
      requireNonNull(stretches).approach(probe, nearest);
      return;
    }
    double toFirst = first.leastDistance(probe);
    double toSecond = second.leastDistance(probe);
    if (Math.min(toFirst, toSecond) < nearest.distance) {
      (toSecond < toFirst ? second : first).approach(probe, nearest);
    }
    if (Math.max(toFirst, toSecond) < nearest.distance) {
      (toSecond < toFirst ? first : second).approach(probe, nearest);
    }
  }

  private double leastDistance(QueryPoint probe) {
    return stretches != null
        ? stretches.leastDistance(probe)
        : probe.minDistance(bounds.minX(), bounds.minY(), bounds.maxX(), bounds.maxY());
  }

  /** Whether an edge passes the test, of those in boxes that pass theirs. */
  boolean anyNear(Predicate<Box> near, EdgeTest test) {
    if (first == null || second == null) {
      EdgeRangeTree leaf = requireNonNull(stretches);
      return leaf.anyNear(near, edge -> test.passes(leaf.chain, edge));
    }
    return near.test(bounds) && (first.anyNear(near, test) || second.anyNear(near, test));
  }

  void forEachRingAround(double x, double y, Consumer<EdgeTree> action) {
    if (area == null || x < area.minX() || x > area.maxX() || y < area.minY() || y > area.maxY()) {
      return;
    }
    if (stretches == null) {
      requireNonNull(first).forEachRingAround(x, y, action);
      requireNonNull(second).forEachRingAround(x, y, action);
    } else if (stretches.chain.encloses(x, y, stretches)) {
      action.accept(this);
    }
  }
}
