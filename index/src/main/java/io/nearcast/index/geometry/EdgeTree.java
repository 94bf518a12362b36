package io.nearcast.index.geometry;

import static java.util.Objects.requireNonNull;

import io.nearcast.index.Box;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** An immutable bounding-box tree over a {@link Shape}'s lines and rings, one in each leaf. */
final class EdgeTree {
  private final Box bounds;

  /** The box around the edges and all that they enclose, such as a pole. Null without rings. */
  private final @Nullable Box area;

  /** Set in a leaf. An inner node has the children {@link #first} and {@link #second} instead. */
  private final @Nullable EdgeRangeTree ranges;

  private final @Nullable EdgeTree first;
  private final @Nullable EdgeTree second;

  interface EdgeTest {
    boolean passes(Chain chain, int edge);
  }

  EdgeTree(Chain chain, boolean isRing, boolean spherical) {
    ranges = new EdgeRangeTree(chain);
    first = second = null;
    bounds = ranges.bounds();
    Box all = bounds;
    for (int pole = -90; isRing && spherical && pole <= 90; pole += 180) {
      all = chain.encloses(0, pole, ranges) ? all.union(new Box(-180, pole, 180, pole)) : all;
    }
    area = isRing ? all : null;
  }

  private EdgeTree(EdgeTree one, EdgeTree other) {
    ranges = null;
    first = one;
    second = other;
    bounds = one.bounds.union(other.bounds);
    area = one.area == null && other.area == null ? null : one.area().union(other.area());
  }

  /** The box around everything that the shape covers, interiors included. */
  Box area() {
    return area == null ? bounds : area;
  }

  /** Builds a tree from one or more leaves. The list is reordered. */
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

  void updateNearest(QueryPoint origin, Shape.Nearest nearest) {
    if (first == null || second == null) {
      requireNonNull(ranges).updateNearest(origin, nearest);
      return;
    }
    double toFirst = first.minDistance(origin);
    double toSecond = second.minDistance(origin);
    if (Math.min(toFirst, toSecond) < nearest.distance) {
      (toSecond < toFirst ? second : first).updateNearest(origin, nearest);
    }
    if (Math.max(toFirst, toSecond) < nearest.distance) {
      (toSecond < toFirst ? first : second).updateNearest(origin, nearest);
    }
  }

  private double minDistance(QueryPoint origin) {
    return ranges != null
        ? ranges.minDistance(origin)
        : origin.minDistance(bounds.minX(), bounds.minY(), bounds.maxX(), bounds.maxY());
  }

  /** Whether any edge passes {@code test}. Subtrees whose box fails {@code near} are skipped. */
  boolean anyNear(Predicate<Box> near, EdgeTest test) {
    if (first == null || second == null) {
      EdgeRangeTree leaf = requireNonNull(ranges);
      return leaf.anyNear(near, edge -> test.passes(leaf.chain, edge));
    }
    return near.test(bounds) && (first.anyNear(near, test) || second.anyNear(near, test));
  }

  void forEachRingAround(double x, double y, Consumer<EdgeTree> action) {
    if (area == null || x < area.minX() || x > area.maxX() || y < area.minY() || y > area.maxY()) {
      return;
    }
    if (ranges == null) {
      requireNonNull(first).forEachRingAround(x, y, action);
      requireNonNull(second).forEachRingAround(x, y, action);
    } else if (ranges.chain.encloses(x, y, ranges)) {
      action.accept(this);
    }
  }
}
