package io.nearcast.engine.local;

import io.nearcast.engine.Places;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.quota.SearchTooLong;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import java.util.Arrays;
import java.util.List;

/**
 * A question from outside the engines. A search holds the places' read lock, for which changes and
 * then all engines would wait. So one whose filter tests many places is done again on a copy,
 * without the lock.
 */
public final class OneOffSearch {
  /** What a filter is taken to cost for each place. */
  private static final int STEPS_PER_TEST = 100;

  private OneOffSearch() {}

  /** Costs under which a search may hold a lock for as long as that of a standing query. */
  public static Costs begin() {
    Costs costs = new Costs();
    costs.limitSearches(Quota.DEFAULT);
    costs.beginSearch();
    return costs;
  }

  /**
   * The same search, which throws {@link SearchTooLong} once its filter has used up those costs.
   */
  public static Search limited(Search search, Costs costs) {
    return !search.hasFilter()
        ? search
        : search.withFilter(
            place -> {
              costs.otherSteps += STEPS_PER_TEST;
              costs.checkSearch();
              return search.accepts(place);
            });
  }

  public static List<Neighbour> find(Places places, Point from, int k, Search search) {
    try {
      return places.find(from, k, limited(search, begin()));
    } catch (SearchTooLong e) {
      List<Place> matches = copy(places).stream().filter(search::accepts).toList();
      return PlaceIndex.of(places.metric(), IndexKind.RTREE, matches)
          .find(from, k, search.withFilter(null));
    }
  }

  /** All places as they are now. */
  public static List<Place> copy(Places places) {
    return places.read(index -> Arrays.asList(index.all().toArray(Place[]::new)));
  }
}
