package io.nearcast.index.tree;

import static java.util.Objects.requireNonNull;

import io.nearcast.index.Box;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** The R*-tree heuristics of {@link RTree}: which child takes an entry, and where to split. */
public final class RStarRules {
  private static final List<List<Comparator<Entry>>> ORDERS_BY_AXIS =
      List.of(
          List.of(Comparator.comparingDouble(Entry::minX), Comparator.comparingDouble(Entry::maxX)),
          List.of(
              Comparator.comparingDouble(Entry::minY), Comparator.comparingDouble(Entry::maxY)));

  private RStarRules() {}

  /** Picks the child by least added overlap (leaves only), then added area, then area. */
  static Node chooseChild(Node parent, Entry entry, boolean amongLeaves) {
    boolean weighOverlap = amongLeaves && !anyChildCovers(parent, entry);
    Box added = entry.box();
    Node best = null;
    double bestOverlap = 0;
    double bestGrowth = 0;
    double bestArea = 0;
    for (Entry slot : parent.slots) {
      if (slot instanceof Node child) {
        double area = (child.maxX - child.minX) * (child.maxY - child.minY);
        double growth =
            (Math.max(child.maxX, added.maxX()) - Math.min(child.minX, added.minX()))
                    * (Math.max(child.maxY, added.maxY()) - Math.min(child.minY, added.minY()))
                - area;
        double overlap =
            weighOverlap
                ? addedOverlap(
                    parent, child, added, best == null ? Double.POSITIVE_INFINITY : bestOverlap)
                : 0;
        if (best == null
            || overlap < bestOverlap
            || (overlap == bestOverlap
                && (growth < bestGrowth || (growth == bestGrowth && area < bestArea)))) {
          best = child;
          bestOverlap = overlap;
          bestGrowth = growth;
          bestArea = area;
        }
      }
    }
    return requireNonNull(best);
  }

  private static boolean anyChildCovers(Node parent, Entry entry) {
    for (Entry slot : parent.slots) {
      if (slot instanceof Node child && child.covers(entry)) {
        return true;
      }
    }
    return false;
  }

  /** Stops counting once the sum has passed the limit. */
  private static double addedOverlap(Node parent, Node child, Box entry, double limit) {
    Box before = child.box();
    Box grown = before.union(entry);
    double added = 0;
    for (long mask =
            parent.boxesMeeting(
                PackedBox.of(grown.minX(), grown.minY(), grown.maxX(), grown.maxY()));
        mask != 0 && added <= limit;
        mask &= mask - 1) {
      if (parent.first(mask) instanceof Node sibling && sibling != child) {
        Box other = sibling.box();
        added += overlap(grown, other) - overlap(before, other);
      }
    }
    return added;
  }

  static Comparator<Entry> centralFirst(Node node) {
    double x = node.centreX();
    double y = node.centreY();
    return Comparator.comparingDouble(
        entry ->
            (entry.centreX() - x) * (entry.centreX() - x)
                + (entry.centreY() - y) * (entry.centreY() - y));
  }

  /**
   * Sorts the entries along the axis with the least margin (half-perimeter), and returns the split
   * index that gives the least overlap, then the least area.
   */
  static int sortForSplit(List<Entry> entries, int minFill) {
    Cut chosen = null;
    double leastMargin = Double.POSITIVE_INFINITY;
    for (List<Comparator<Entry>> orders : ORDERS_BY_AXIS) {
      List<Cut> cuts = new ArrayList<>();
      for (Comparator<Entry> order : orders) {
        List<Entry> sorted = entries.stream().sorted(order).toList();
        Box[] highs = new Box[sorted.size()];
        for (int at = sorted.size() - 1; at >= minFill; at--) {
          Box own = sorted.get(at).box();
          highs[at] = at + 1 == sorted.size() ? own : own.union(highs[at + 1]);
        }
        Box low = around(sorted, 0, minFill);
        for (int at = minFill; at <= sorted.size() - minFill; at++) {
          cuts.add(new Cut(sorted, at, low, highs[at]));
          low = low.union(sorted.get(at).box());
        }
      }
      double margin =
          cuts.stream().mapToDouble(cut -> margin(cut.low()) + margin(cut.high())).sum();
      if (margin < leastMargin) {
        leastMargin = margin;
        chosen =
            Collections.min(
                cuts,
                Comparator.<Cut>comparingDouble(cut -> overlap(cut.low(), cut.high()))
                    .thenComparingDouble(cut -> area(cut.low()) + area(cut.high())));
      }
    }
    Collections.copy(entries, requireNonNull(chosen).sorted());
    return chosen.at();
  }

  private record Cut(List<Entry> sorted, int at, Box low, Box high) {}

  public static Box around(List<? extends Entry> entries, int from, int to) {
    Box box = entries.get(from).box();
    for (int i = from + 1; i < to; i++) {
      box = box.union(entries.get(i).box());
    }
    return box;
  }

  private static double area(Box box) {
    return (box.maxX() - box.minX()) * (box.maxY() - box.minY());
  }

  private static double margin(Box box) {
    return (box.maxX() - box.minX()) + (box.maxY() - box.minY());
  }

  private static double overlap(Box a, Box b) {
    double width = Math.min(a.maxX(), b.maxX()) - Math.max(a.minX(), b.minX());
    double height = Math.min(a.maxY(), b.maxY()) - Math.max(a.minY(), b.minY());
    return width > 0 && height > 0 ? width * height : 0;
  }
}
