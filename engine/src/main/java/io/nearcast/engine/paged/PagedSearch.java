package io.nearcast.engine.paged;

import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.search.BestFirst;
import io.nearcast.index.search.SearchCounters;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/**
 * One nearest-neighbour search over sharded places, in rounds. Each round reads the cached pages,
 * and names the pages to fetch together.
 *
 * <p>Pages are visited by MINDIST. Where every place matches, their counts and MAXDIST give a
 * radius that must hold the answer, and the first round asks for as many of the nearest pages
 * within it as {@link PageEstimate} expects k places to need. A further round follows only if a
 * page left out could still hold a better place. Only the best places of each page are kept, so a
 * search can read all pages in little memory.
 */
public final class PagedSearch {
  static final int MAX_ROUND_PAGES = 512;
  private static final double FAR = Double.POSITIVE_INFINITY;

  private final Directory directory;
  private final Point from;
  private final Search search;
  private final Needs needs;
  private final SearchCounters work;
  private final QueryPoint origin;
  private final Comparator<Neighbour> order;

  /** The version of each page that was read. */
  private final Map<String, Long> read = new HashMap<>();

  private final Map<String, Place> members = new HashMap<>();

  /** The best places so far: up to the cap, and more to find ties and the region's edge. */
  private List<Neighbour> best = List.of();

  private int rounds;

  /** The rank of the first page not read. A rank is a distance, negated for farthest-first. */
  private double edge = FAR;

  private long version;
  private boolean stale;
  private OptionalLong changedAt = OptionalLong.empty();

  /**
   * What a search must find.
   *
   * @param cap how many candidates to keep if they need no further fetch; at least k
   * @param limit beyond this distance nothing is needed
   * @param margin pages this far beyond the k-th place are needed too, to find {@code members}
   * @param members the ids of former members whose current versions are wanted
   */
  public record Needs(int k, int cap, double limit, double margin, Set<String> members) {
    public static Needs first(int k) {
      return new Needs(k, k, FAR, 0, Set.of());
    }
  }

  /**
   * What a search found.
   *
   * @param candidates the exact answer, and every other match within the radius that could ever
   *     rank
   * @param version the directory's version when the search ended
   * @param stale whether a page that the search used had already changed
   * @param changedAt the time of the latest such change, if that is known
   */
  record Found(
      List<Place> candidates,
      double radius,
      Map<String, Place> members,
      long version,
      boolean stale,
      OptionalLong changedAt) {}

  public PagedSearch(
      Directory directory, Point from, Search search, Needs needs, SearchCounters work) {
    this.work = work;
    this.directory = directory;
    this.from = from;
    this.search = search;
    this.needs = needs;
    origin = QueryPoint.of(directory.entries.metric());
    origin.moveTo(from.x(), from.y());
    order =
        Comparator.<Neighbour>comparingDouble(hit -> search.rank(hit.distance()))
            .thenComparing(Neighbour::id);
  }

  /** The ids of the pages to fetch and {@link #take}; none when the search is over. */
  public List<String> nextRound() {
    return nextRound(MAX_ROUND_PAGES);
  }

  /** Limits the pages of the round. With 1, this is a plain branch-and-bound search (BB-NNF). */
  public List<String> nextRound(int maxPages) {
    return nextRound(maxPages, () -> false).orElseThrow();
  }

  /** As {@link #nextRound(int)}, but empty if it paused. The next call resumes. */
  Optional<List<String>> nextRound(int maxPages, BooleanSupplier pause) {
    Optional<List<String>> wanted = directory.entries.read(index -> plan(index, maxPages, pause));
    rounds += wanted.orElse(List.of()).isEmpty() ? 0 : 1;
    return wanted;
  }

  private Optional<List<String>> plan(PlaceIndex index, int maxPages, BooleanSupplier pause) {
    // Each further round may ask for four times as many pages.
    int estimate =
        (int)
            Math.min(
                MAX_ROUND_PAGES,
                (long) directory.estimate.pagesFor(needs.k()) << Math.min(9, 2 * rounds));
    BestFirst pages = index.cursor(origin, work);
    pages.start(search.byBounds(), /* from= */ null);
    Map<String, Double> missing = new LinkedHashMap<>();
    RadiusBound bound = new RadiusBound(needs.cap() + 1L);
    List<Double> ranks = new ArrayList<>();
    edge = FAR;
    for (Place entry; (entry = pages.next()) != null; ) {
      double rank = search.rank(pages.distance());
      boolean enough =
          !missing.isEmpty()
              && (missing.size() >= Math.min(maxPages, estimate)
                  || (rounds == 0 && ranks.size() >= estimate)
                  || rank > bound.radius + needs.margin());
      if (enough || rank > Math.max(needed(), rankOf(needs.cap()))) {
        edge = Math.min(edge, rank);
        break;
      }
      ranks.add(rank);
      Page cached = read.containsKey(entry.id()) ? null : directory.cached(entry);
      if (cached != null) {
        take(cached);
        if (pause.getAsBoolean()) {
          return Optional.empty();
        }
      } else if (!read.containsKey(entry.id())) {
        edge = Math.min(edge, rank);
        if (missing.isEmpty() && rank > needed()) {
          break;
        }
        missing.put(entry.id(), rank);
      }
      if (search.matchesAll() && !missing.isEmpty()) {
        bound.add(origin.maxDistance(entry.bounds()), Directory.count(entry));
      }
    }
    if (edge <= needed() && !missing.isEmpty()) {
      return Optional.of(List.copyOf(missing.keySet()));
    }
    version = directory.entries.version();
    List<Optional<Place>> changed =
        read.entrySet().stream()
            .filter(
                page ->
                    page.getValue().longValue()
                        != Optional.ofNullable(index.get(page.getKey()))
                            .map(Directory::version)
                            .orElse(Page.GONE))
            .map(page -> Optional.ofNullable(index.get(page.getKey())))
            .toList();
    stale = !changed.isEmpty();
    changedAt = changed.stream().flatMap(Optional::stream).mapToLong(Directory::time).max();
    if (search.matchesAll() && needs.margin() == 0 && best.size() >= needs.k()) {
      directory.estimate.observe(
          needs.k(), (int) ranks.stream().filter(rank -> rank <= needed()).count());
    }
    return Optional.of(List.of());
  }

  /** The least MAXDIST within which the pages seen so far hold a number of places. */
  private static final class RadiusBound {
    final long wanted;
    final TreeMap<Double, Long> counts = new TreeMap<>();
    long total;
    double radius = FAR;

    RadiusBound(long wanted) {
      this.wanted = wanted;
    }

    void add(double maxDistance, long count) {
      counts.merge(maxDistance, count, Long::sum);
      total += count;
      while (total - counts.lastEntry().getValue() >= wanted) {
        total -= counts.pollLastEntry().getValue();
      }
      radius = total >= wanted ? counts.lastKey() : FAR;
    }
  }

  /** Pages up to this rank could change the answer. */
  private double needed() {
    return Math.min(needs.limit(), rankOf(needs.k() - 1) + needs.margin());
  }

  private double rankOf(int index) {
    return index < best.size() ? search.rank(best.get(index).distance()) : FAR;
  }

  /** Merges a page into the best places. A place that is moving between two pages is kept once. */
  public void take(Page page) {
    read.put(page.id(), page.version());
    for (String id : needs.members()) {
      Optional.ofNullable(page.places().get(id)).ifPresent(place -> members.put(id, place));
    }
    int limit = (int) Math.min(Integer.MAX_VALUE, 1L + needs.cap() + needs.k());
    work.nodesVisited +=
        best.size(); // Merging a place into the best costs about as much as a node.
    Set<String> ids = new HashSet<>();
    Map<Point, Integer> perPoint = new HashMap<>();
    best =
        Stream.concat(best.stream(), page.places().find(from, limit, search, work).stream())
            .sorted(order)
            .filter(
                hit ->
                    ids.add(hit.id())
                        && (!hit.place().isPoint()
                            || perPoint.merge(hit.at(), 1, Integer::sum) <= needs.k()))
            .limit(limit)
            .toList();
  }

  public int rounds() {
    return rounds;
  }

  /** The best k places, once the search is over. */
  public List<Neighbour> answer() {
    return best.subList(0, Math.min(needs.k(), best.size()));
  }

  /** The outcome of a finished nearest-first search. Ties with the k-th may exceed the cap. */
  Found found() {
    int end = needs.cap();
    while (end < best.size() - 1 && rankOf(end) == rankOf(needs.k() - 1)) {
      end++;
    }
    double radius = Math.min(edge, rankOf(end));
    return new Found(
        best.stream()
            .limit(end)
            .filter(hit -> hit.distance() <= radius)
            .map(Neighbour::place)
            .toList(),
        radius,
        members,
        version,
        stale,
        changedAt);
  }
}
