package io.nearcast.index.search;

import io.nearcast.index.Box;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.tree.Bucket;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Node;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Picks a limited, evenly spread sample of an index's places and nodes to draw on a map. */
public final class MapOverview {
  /** Places to draw, and about how many there are in view. */
  public record Sample(List<Place> places, long inView) {}

  public record Cell(Box box, int depth) {}

  private MapOverview() {}

  public static @Nullable Box bounds(PlaceIndex index) {
    Entry root = index.tree().root();
    return root == null ? null : root.box();
  }

  /** All places in view or, if too many, one from each of about {@code limit} subtrees. */
  public static Sample sample(PlaceIndex index, Box view, int limit) {
    PriorityQueue<Entry> parts =
        new PriorityQueue<>(Comparator.comparingInt(entry -> -entry.count()));
    Stream.ofNullable(index.tree().root()).filter(view::meets).forEach(parts::add);
    while (!parts.isEmpty() && parts.element().count() > 1 && parts.size() < limit) {
      // The points of a bucket are all drawn on one pixel, so below() returns only a few.
      below(parts.remove()).filter(view::meets).limit(limit - parts.size()).forEach(parts::add);
    }
    return new Sample(
        parts.stream().map(MapOverview::anyPlace).toList(),
        parts.stream().mapToLong(Entry::count).sum());
  }

  private static Stream<Entry> below(Entry entry) {
    if (entry instanceof Bucket bucket) {
      return Stream.concat(bucket.shapes().stream(), bucket.points().stream().limit(10));
    }
    return Stream.of(((Node) entry).slots()).filter(Objects::nonNull);
  }

  private static Place anyPlace(Entry entry) {
    return entry instanceof Place place ? place : anyPlace(below(entry).findFirst().orElseThrow());
  }

  /** The nodes in view, a whole level at a time, for as many levels as fit. */
  public static List<Cell> cells(PlaceIndex index, Box view, int limit) {
    List<Cell> cells = new ArrayList<>();
    List<Node> level = index.tree().root() instanceof Node root ? List.of(root) : List.of();
    for (int depth = 0; !level.isEmpty() && cells.size() + level.size() <= limit; depth++) {
      for (Node node : level) {
        cells.add(new Cell(node.box(), depth));
      }
      level = level.stream().flatMap(node -> node.children().stream()).filter(view::meets).toList();
    }
    return cells;
  }
}
