package io.nearcast.index;

import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.search.BestFirst;
import io.nearcast.index.search.DepthFirst;
import io.nearcast.index.search.DiscSearch;
import io.nearcast.index.search.EnclosingNode;
import io.nearcast.index.search.SearchCounters;
import io.nearcast.index.search.SearchScope;
import io.nearcast.index.search.TreeWalks;
import io.nearcast.index.tree.RTree;
import io.nearcast.index.tree.Tree;
import it.unimi.dsi.fastutil.objects.Object2ObjectOpenHashMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Map;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * A set of places, by id and by location.
 *
 * <p>Any number of threads may search at once, but a change must have the index to itself.
 */
public final class PlaceIndex {
  private final Metric metric;
  private final Tree tree;
  private final SearchScope whole;
  private final Map<String, Place> byId;
  private long shapes;
  private long changes;

  private PlaceIndex(Metric metric, Tree tree, Collection<Place> places) {
    this.metric = metric;
    this.tree = tree;
    whole = SearchScope.of(tree);
    // Sized at once: a table that grows while it is filled in hash order takes quadratic time.
    byId = new Object2ObjectOpenHashMap<>(places.size());
    for (Place place : places) {
      place.check(metric);
      count(byId.put(place.id(), place), place);
    }
    tree.load(byId.size() == places.size() ? places : byId.values());
  }

  /**
   * Builds an index at once, which is quicker than adding places singly. Of places with one id, the
   * last is kept.
   */
  public static PlaceIndex of(Metric metric, IndexKind kind, Collection<Place> places) {
    return new PlaceIndex(metric, Tree.of(kind), places);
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
    place.check(metric);
    Place old = byId.put(place.id(), place);
    count(old, place);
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
      count(old, null);
      tree.delete(old);
    }
    return old;
  }

  private void count(@Nullable Place gone, @Nullable Place come) {
    changes++;
    shapes += (come != null && come.isShape() ? 1 : 0) - (gone != null && gone.isShape() ? 1 : 0);
  }

  /** The k nearest places, nearest first; fewer if there are fewer. */
  public List<Neighbour> nearest(Point from, int k) {
    return find(from, k, Search.nearest());
  }

  /** The first k places of a search. */
  public List<Neighbour> find(Point from, int k, Search search) {
    SearchCounters work = new SearchCounters();
    if (k >= 1 && k < size() && search.takesAny() && search.algorithm() == Algorithm.BEST_FIRST) {
      QueryPoint probe = probeAt(from);
      DiscSearch range = new DiscSearch(metric, probe, work);
      range.disc.centreOn(from.x(), from.y());
      if (range.findNearest(whole, search, k, 0, search.maxDistance())) {
        List<Neighbour> found = new ArrayList<>(range.size());
        for (int i = 0; i < range.size(); i++) {
          found.add(probe.neighbour(range.place(i), range.distance(i)));
        }
        return found;
      }
    }
    return find(from, k, search, work);
  }

  /** As {@link #find(Point, int, Search)}, by just the search's algorithm, counting the cost. */
  @Internal
  public List<Neighbour> find(Point from, int k, Search search, SearchCounters work) {
    if (k < 1) {
      throw new IllegalArgumentException("k must be 1 or more, but is " + k);
    }
    QueryPoint probe = probeAt(from);
    if (search.algorithm() != Algorithm.BEST_FIRST) {
      return new DepthFirst(probe, work, search, k, metric != Metric.GEO || shapes == 0)
          .run(tree.root());
    }
    BestFirst cursor = cursor(probe, work);
    cursor.start(search, null, k);
    List<Neighbour> found = new ArrayList<>();
    for (Place place; found.size() < k && (place = cursor.next()) != null; ) {
      found.add(probe.neighbour(place, cursor.distance()));
    }
    if (search.stretch() > 1) {
      found.sort(
          Comparator.<Neighbour>comparingDouble(
                  one -> search.isFarthestFirst() ? -one.distance() : one.distance())
              .thenComparing(Neighbour::id));
    }
    return found;
  }

  /**
   * Every place of a search, found only as it is taken, so no k is needed in advance; {@code
   * iterator()} on the stream is as lazy. With an epsilon the order is approximate. A change to the
   * index makes the next step throw {@link ConcurrentModificationException}.
   */
  public Stream<Neighbour> browse(Point from, Search search) {
    return browse(from, search, new SearchCounters());
  }

  /** As {@link #browse(Point, Search)}, counting the cost. */
  @Internal
  public Stream<Neighbour> browse(Point from, Search search, SearchCounters work) {
    QueryPoint probe = probeAt(from);
    BestFirst cursor = cursor(probe, work);
    cursor.start(search, null);
    long changesAtStart = changes;
    return StreamSupport.stream(
        new Spliterators.AbstractSpliterator<Neighbour>(
            Long.MAX_VALUE, Spliterator.ORDERED | Spliterator.NONNULL) {
          @Override
          public boolean tryAdvance(Consumer<? super Neighbour> action) {
            if (changes != changesAtStart) {
              throw new ConcurrentModificationException("the index changed during browsing");
            }
            Place place = cursor.next();
            if (place != null) {
              action.accept(probe.neighbour(place, cursor.distance()));
            }
            return place != null;
          }
        },
        false);
  }

  /** Gives every place whose bounds meet the box, in no particular order. */
  public void forEachIn(Box box, Consumer<Place> action) {
    walker(QueryPoint.of(metric), new SearchCounters())
        .visit(tree.root(), box, Search.nearest(), action);
  }

  @Internal
  public BestFirst cursor(QueryPoint probe, SearchCounters work) {
    return new BestFirst(tree, probe, work);
  }

  @Internal
  public EnclosingNode enclosure(SearchCounters work) {
    return new EnclosingNode(tree, () -> changes, work);
  }

  @Internal
  public TreeWalks walker(QueryPoint probe, SearchCounters work) {
    return new TreeWalks(tree, probe, work);
  }

  /** In no order. Callers must not change it. */
  @Internal
  public Collection<Place> all() {
    return byId.values();
  }

  @Internal
  public Tree tree() {
    return tree;
  }

  private QueryPoint probeAt(Point point) {
    metric.check(point.x(), point.y());
    QueryPoint probe = QueryPoint.of(metric);
    probe.moveTo(point.x(), point.y());
    return probe;
  }
}
