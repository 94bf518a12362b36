package io.nearcast.index;

import it.unimi.dsi.fastutil.objects.Object2ObjectOpenHashMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A set of places, by id and by location.
 *
 * <p>Any number of threads may search at once, but a change must have the index to itself.
 */
public final class PlaceIndex {
  private final Metric metric;
  private final Tree tree;
  private final Map<String, Place> byId;

  private PlaceIndex(Metric metric, Tree tree, Collection<Place> places) {
    this.metric = metric;
    this.tree = tree;
    byId = new Object2ObjectOpenHashMap<>();
    for (Place place : places) {
      metric.check(place.x(), place.y());
      byId.put(place.id(), place);
    }
    tree.load(byId.size() == places.size() ? places : byId.values());
  }

  /**
   * Builds an index at once, which is quicker than adding places singly. Of places with one id, the
   * last is kept.
   */
  public static PlaceIndex of(Metric metric, IndexKind kind, Collection<Place> places) {
    return new PlaceIndex(
        metric,
        kind == IndexKind.MQRTREE ? new MqrTree() : new RTree(RTree.DEFAULT_FAN_OUT),
        places);
  }

  /** An R-tree whose nodes hold up to {@code fanOut} entries, at least 4. */
  @Internal
  public static PlaceIndex rtree(Metric metric, int fanOut, Collection<Place> places) {
    return new PlaceIndex(metric, new RTree(fanOut), places);
  }

  public Metric metric() {
    return metric;
  }

  public int size() {
    return byId.size();
  }

  public @Nullable Place get(String id) {
    return byId.get(id);
  }

  /** Adds, moves or edits a place, and returns the one that had its id. */
  public @Nullable Place put(Place place) {
    metric.check(place.x(), place.y());
    Place old = byId.put(place.id(), place);
    if (old == null) {
      tree.insert(place);
    } else {
      tree.move(old, place);
    }
    return old;
  }

  /** Removes the place with this id, if there is one, and returns it. */
  public @Nullable Place remove(String id) {
    Place old = byId.remove(id);
    if (old != null) {
      tree.delete(old);
    }
    return old;
  }

  /** The k nearest places, nearest first; fewer if there are fewer. */
  public List<Neighbour> nearest(Point from, int k) {
    return find(from, k, Search.nearest());
  }

  /** The first k places of a search. */
  public List<Neighbour> find(Point from, int k, Search search) {
    return find(from, k, search, new Work());
  }

  /** As {@link #find(Point, int, Search)}, counting the cost. */
  @Internal
  public List<Neighbour> find(Point from, int k, Search search, Work work) {
    if (k < 1) {
      throw new IllegalArgumentException("k must be 1 or more, but is " + k);
    }
    Probe probe = probeAt(from);
    BestFirst cursor = cursor(probe, work);
    cursor.start(search, null);
    List<Neighbour> found = new ArrayList<>();
    for (Place place; found.size() < k && (place = cursor.next()) != null; ) {
      found.add(probe.neighbour(place, cursor.distance()));
    }
    return found;
  }

  /** Gives every place whose bounds meet the box, in no particular order. */
  public void forEachIn(Box box, Consumer<Place> action) {
    walker(Probe.of(metric), new Work()).visit(tree.root(), box, Search.nearest(), action);
  }

  @Internal
  public BestFirst cursor(Probe probe, Work work) {
    return new BestFirst(tree, probe, work);
  }

  @Internal
  public Walker walker(Probe probe, Work work) {
    return new Walker(tree, probe, work);
  }

  Tree tree() {
    return tree;
  }

  private Probe probeAt(Point point) {
    metric.check(point.x(), point.y());
    Probe probe = Probe.of(metric);
    probe.moveTo(point.x(), point.y());
    return probe;
  }
}
