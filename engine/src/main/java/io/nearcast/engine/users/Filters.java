package io.nearcast.engine.users;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcast.engine.Query;
import io.nearcast.engine.Where;
import io.nearcast.engine.filter.Equality;
import io.nearcast.engine.quota.Costs;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Shares one {@link Search} among queries with equal filters, to test each change only once. */
final class Filters {
  private static final int MAX_SHARED = 1000;

  /** The cost of fetching a place from memory. */
  private static final int STEPS_PER_PLACE = 5;

  private record Key(Where where, int k) {}

  private record NotSelf(String user, String ownPlace, Search shared) implements Predicate<Place> {
    @Override
    public boolean test(Place place) {
      return !place.id().equals(user) && !place.id().equals(ownPlace);
    }
  }

  /** A filter may be large, so weak values keep it only while a query uses it. */
  private final Cache<Key, Search> shared =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_SHARED).weakValues().build();

  private final Costs costs;

  private final Where visible;

  /** Where users are places too, a user's place has this before the user's id. */
  String ownPlacePrefix = "";

  Filters(Costs costs, Where visible) {
    this.visible = visible;
    this.costs = costs;
  }

  /** The query's filter, without its distance limits. */
  Search searchFor(String user, Query query) {
    Where where = query.where();
    boolean personal =
        where.ids() != null || where.needsUser() || visible.ids() != null || visible.needsUser();
    Search search =
        personal
            ? personal(user, where, query.k())
            : requireNonNull(shared.get(new Key(where, query.k()), this::create));
    // NotSelf refers to the shared search, so that the weak cache keeps it.
    return query.excludeSelf()
        ? search.where(
            new NotSelf(user, ownPlacePrefix.isEmpty() ? user : ownPlacePrefix + user, search))
        : search;
  }

  /** The conditions of the query's filter that an index can serve. */
  List<Equality> equalitiesFor(String user, Query query) {
    List<Equality> own = query.where().equalities(user);
    return visible.equals(Where.ANY)
        ? own
        : Stream.concat(visible.equalities(user).stream(), own.stream()).toList();
  }

  /** A filter that depends on the user or on ids is not shared, and caches nothing. */
  private Search personal(String user, Where where, int k) {
    return Search.nearest()
        .perCoordinate(k)
        .where(
            place -> {
              costs.otherSteps += STEPS_PER_PLACE;
              costs.checkSearch();
              return where.test(place, user, costs) && visible.test(place, user, costs);
            });
  }

  /** Of the places that share one coordinate, only the first k can ever be members. */
  private Search create(Key key) {
    Search search = Search.nearest().perCoordinate(key.k());
    return key.where().equals(Where.ANY) && visible.equals(Where.ANY)
        ? search
        : search.where(new CountingFilter(key.where()));
  }

  /**
   * Tests a place, and counts the work. Many places share one map of properties, so the last map
   * that passed and the last that failed are kept.
   */
  private final class CountingFilter implements Predicate<Place> {
    private final Where where;
    private @Nullable Object passed;
    private @Nullable Object failed;

    CountingFilter(Where where) {
      this.where = where;
    }

    @Override
    public boolean test(Place place) {
      costs.otherSteps += STEPS_PER_PLACE;
      Object properties = place.properties();
      if (properties != passed && properties != failed) {
        if (where.test(place, /* user= */ null, costs)
            && visible.test(place, /* user= */ null, costs)) {
          passed = properties;
        } else {
          failed = properties;
        }
      }
      costs.checkSearch();
      return properties == passed;
    }
  }
}
