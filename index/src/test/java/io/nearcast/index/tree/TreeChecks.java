package io.nearcast.index.tree;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.testkit.FullScan.Spot;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.locationtech.jts.io.ParseException;
import org.locationtech.jts.io.WKTReader;

/** The invariants of both trees. */
public final class TreeChecks {
  private TreeChecks() {}

  public static Place place(Spot spot) {
    return Place.of(spot.id(), new Point(spot.x(), spot.y()));
  }

  public static Place place(Spot spot, Metric metric) {
    return spot.outline() == null ? place(spot) : shape(spot.id(), spot.outline().wkt(), metric);
  }

  public static Place shape(String id, String wkt, Metric metric) {
    try {
      return Place.of(id, new WKTReader().read(wkt), metric, Map.of());
    } catch (ParseException e) {
      throw new IllegalArgumentException(e);
    }
  }

  /** Checks boxes, counts and parents, and returns the tree's shape as text. */
  public static String check(PlaceIndex index) {
    Entry root = index.tree().root();
    assertThat(root == null ? 0 : root.count()).isEqualTo(index.size());
    StringBuilder shape = new StringBuilder();
    Set<Integer> itemDepths = new HashSet<>();
    walk(root, null, 0, shape, itemDepths);
    if (index.tree() instanceof RTree) {
      assertThat(itemDepths).as("an R-tree is balanced").hasSizeLessThan(2);
    }
    return shape.toString();
  }

  private static void checkSlot(Node node, int slot) {
    Entry entry = node.slots[slot];
    if (entry == null) {
      return;
    }
    boolean point = entry instanceof Place place && place.isPoint();
    if ((point
            ? node.pointX(slot) != entry.minX() || node.pointY(slot) != entry.minY()
            : (node.boxesMeeting(PackedBox.within(entry)) >> slot & 1) == 0)
        || ((node.pointSlots() >> slot & 1) == 1) != point
        || (node instanceof MqrTree.Split split
            && items(entry).anyMatch(item -> split.locationOf(item) != slot))) {
      throw new AssertionError(
          "slot " + slot + " of " + node.box() + " does not suit " + entry.box());
    }
  }

  private static Stream<Entry> items(Entry entry) {
    return entry instanceof Node node
        ? Stream.of(node.slots).filter(Objects::nonNull).flatMap(TreeChecks::items)
        : Stream.of(entry);
  }

  private static void walk(
      Entry entry, Node parent, int depth, StringBuilder shape, Set<Integer> itemDepths) {
    if (entry instanceof Node node) {
      List<Entry> entries = Arrays.stream(node.slots).filter(Objects::nonNull).toList();
      Box tight = RStarRules.around(entries, 0, entries.size());
      if (node.parent != parent
          || node.count != entries.stream().mapToInt(Entry::count).sum()
          || node.minX != tight.minX()
          || node.minY != tight.minY()
          || node.maxX != tight.maxX()
          || node.maxY != tight.maxY()) {
        throw new AssertionError(
            "a wrong parent, count or box at depth " + depth + ": " + node.box());
      }
      for (int slot = 0; slot < node.slots.length; slot++) {
        checkSlot(node, slot);
      }
      shape.append('(');
      for (Entry child : node.slots) {
        walk(child, node, depth + 1, shape, itemDepths);
        shape.append(',');
      }
      shape.append(')');
    } else if (entry != null) {
      itemDepths.add(depth);
      shape.append(
          entry instanceof Bucket bucket
              ? Stream.concat(bucket.points().stream(), bucket.shapes().stream())
                  .map(Place::id)
                  .toList()
              : ((Place) entry).id());
    }
  }
}
