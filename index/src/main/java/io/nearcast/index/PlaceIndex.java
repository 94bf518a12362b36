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
import it.unimi.dsi.fastutil.Hash;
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
 * An in-memory set of places, indexed by id and by location, with nearest-neighbour search.
 *
 * <p>Any number of threads may search at once, but a change needs exclusive access.
 */
public final class PlaceIndex {
  private final Metric metric;
  private final Tree tree;
  private final SearchScope wholeTree;
  private final Map<String, Place> byId;
  private long shapes;
  private long changes;

  private PlaceIndex(Metric metric, Tree tree, Collection<Place> places) {
    this.metric = metric;
    this.tree = tree;
    wholeTree = SearchScope.of(tree);
    // Presized, because a table that grows while it is filled in hash order takes quadratic time.
    byId = new Object2ObjectOpenHashMap<>(places.size(), Hash.FAST_LOAD_FACTOR);
    for (Place place : places) {
      place.check(metric);
      recordChange(byId.put(place.id(), place), place);
    }
    tree.load(byId.size() == places.size() ? places : byId.values());
  }

  /** Bulk-loads an index, which is faster than many puts. For a repeated id, the last wins. */
  public static PlaceIndex of(Metric metric, IndexKind kind, Collection<Place> places) {
    return new PlaceIndex(metric, Tree.of(kind), places);
  }

  /** An index on an R-tree whose nodes hold up to {@code fanOut} entries (at least 4). */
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

  /** Adds, moves or edits a place, and returns the previous place with its id, or null. */
  public @Nullable Place put(Place place) {
    place.check(metric);
    Place old = byId.put(place.id(), place);
    recordChange(old, place);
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
      recordChange(old, null);
      tree.delete(old);
    }
    return old;
  }

  private void recordChange(@Nullable Place removed, @Nullable Place added) {
    changes++;
    shapes +=
        (added != null && added.isShape() ? 1 : 0) - (removed != null && removed.isShape() ? 1 : 0);
  }

  /** The k nearest places, nearest first, or all places if there are fewer than k. */
  public List<Neighbour> nearest(Point from, int k) {
    return find(from, k, Search.nearest());
  }

  /** The first k places of a search. */
  public List<Neighbour> find(Point from, int k, Search search) {
    SearchCounters work = new SearchCounters();
    if (k >= 1 && k < size() && search.matchesAll() && search.algorithm() == Algorithm.BEST_FIRST) {
      // A range search with a guessed radius is usually faster, but it may give up.
      QueryPoint origin = queryPointAt(from);
      DiscSearch range = new DiscSearch(metric, origin, work);
      range.disc.centreOn(from.x(), from.y());
      if (range.findNearest(wholeTree, search, k, /* guess= */ 0, search.maxDistance())) {
        List<Neighbour> found = new ArrayList<>(range.size());
        for (int i = 0; i < range.size(); i++) {
          found.add(origin.neighbour(range.place(i), range.distance(i)));
        }
        return found;
      }
    }
    return find(from, k, search, work);
  }

  /** Like {@link #find(Point, int, Search)}, but counts the work and tries no range search. */
  @Internal
  public List<Neighbour> find(Point from, int k, Search search, SearchCounters work) {
    if (k < 1) {
      throw new IllegalArgumentException("k must be 1 or more, but is " + k);
    }
    QueryPoint origin = queryPointAt(from);
    if (search.algorithm() != Algorithm.BEST_FIRST) {
      // MINMAXDIST needs a place on each side of a box, which shapes do not all ensure.
      boolean tightBoxes = shapes == 0;
      return new DepthFirst(origin, work, search, k, tightBoxes).run(tree.root());
    }
    BestFirst cursor = cursor(origin, work);
    cursor.start(search, /* from= */ null, k);
    List<Neighbour> found = new ArrayList<>();
    for (Place place; found.size() < k && (place = cursor.next()) != null; ) {
      found.add(origin.neighbour(place, cursor.distance()));
    }
    if (search.epsilonFactor() > 1) {
      found.sort(
          Comparator.<Neighbour>comparingDouble(neighbour -> search.rank(neighbour.distance()))
              .thenComparing(Neighbour::id));
    }
    return found;
  }

  /**
   * Streams all matches of a search lazily, so no k is needed in advance. The stream's {@code
   * iterator()} is lazy too. With an epsilon the order is approximate. After a change to the index,
   * taking the next element throws {@link ConcurrentModificationException}.
   */
  public Stream<Neighbour> browse(Point from, Search search) {
    return browse(from, search, new SearchCounters());
  }

  @Internal
  public Stream<Neighbour> browse(Point from, Search search, SearchCounters work) {
    QueryPoint origin = queryPointAt(from);
    BestFirst cursor = cursor(origin, work);
    cursor.start(search, /* from= */ null);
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
              action.accept(origin.neighbour(place, cursor.distance()));
            }
            return place != null;
          }
        },
        /* parallel= */ false);
  }

  /** Calls the action for each place whose bounding box intersects the box, in any order. */
  public void forEachIn(Box box, Consumer<Place> action) {
    treeWalks(QueryPoint.of(metric), new SearchCounters())
        .visit(tree.root(), box, Search.nearest(), action);
  }

  @Internal
  public BestFirst cursor(QueryPoint origin, SearchCounters work) {
    return new BestFirst(tree, origin, work);
  }

  @Internal
  public EnclosingNode enclosingNode(SearchCounters work) {
    return new EnclosingNode(tree, () -> changes, work);
  }

  @Internal
  public TreeWalks treeWalks(QueryPoint origin, SearchCounters work) {
    return new TreeWalks(tree, origin, work);
  }

  /** All places, in no particular order. Callers must not modify the collection. */
  @Internal
  public Collection<Place> all() {
    return byId.values();
  }

  @Internal
  public Tree tree() {
    return tree;
  }

  private QueryPoint queryPointAt(Point point) {
    metric.check(point.x(), point.y());
    QueryPoint origin = QueryPoint.of(metric);
    origin.moveTo(point.x(), point.y());
    return origin;
  }
}
