package io.nearcast.engine.users;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcast.engine.Query;
import io.nearcast.engine.Where;
import io.nearcast.engine.quota.Costs;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;

/**
 * Gives queries with the same filter the same object, so that a place change is judged once for
 * all.
 */
final class Filters {
  private static final int MOST_SHARED = 1000;

  /** For fetching a place from memory. */
  private static final int STEPS_PER_PLACE = 5;

  private static final AtomicLong NUMBERS = new AtomicLong();

  private record Key(Where where, int k) {}

  private record NotSelf(String user, Search shared) implements Predicate<Place> {
    @Override
    public boolean test(Place place) {
      return !place.id().equals(user);
    }
  }

  /** A filter may be large, so none is kept for longer than a query has it. */
  private final Cache<Key, Search> shared =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MOST_SHARED).weakValues().build();

  private final Costs costs;

  Filters(Costs costs) {
    this.costs = costs;
  }

  /** The query's filter, without its distance limits. */
  Search searchFor(String user, Query query) {
    Search search = requireNonNull(shared.get(new Key(query.where(), query.k()), this::create));
    // The second test refers to the shared search, so that the cache keeps it.
    return query.excludeSelf() ? search.where(new NotSelf(user, search)) : search;
  }

  /** Of a crowd on one coordinate, only the first k can ever be members. */
  private Search create(Key key) {
    Search search = Search.nearest().perCoordinate(key.k());
    return key.where().equals(Where.ANY) ? search : search.where(remembering(key.where()));
  }

  /**
   * Many queries ask the same of a place in turn, and its properties are several reads from memory
   * away. So a place notes the number of the last filter that tested it, and whether it passed.
   */
  private Predicate<Place> remembering(Where where) {
    long number = NUMBERS.incrementAndGet();
    if (number > Integer.MAX_VALUE) {
      return place -> test(where, place);
    }
    return place -> {
      costs.otherSteps += STEPS_PER_PLACE;
      costs.checkSearch();
      int verdict = place.verdict();
      if (verdict >>> 1 != number) {
        verdict = (int) number << 1 | (test(where, place) ? 1 : 0);
        place.noteVerdict(verdict);
      }
      return (verdict & 1) == 1;
    };
  }

  private boolean test(Where where, Place place) {
    boolean passes = where.test(place, costs);
    costs.checkSearch();
    return passes;
  }
}
