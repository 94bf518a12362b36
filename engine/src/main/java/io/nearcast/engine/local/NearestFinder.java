package io.nearcast.engine.local;

import io.nearcast.engine.Query;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.search.BestFirst;
import io.nearcast.index.search.DiscSearch;
import io.nearcast.index.search.SearchCounters;
import io.nearcast.index.search.SearchScope;
import io.nearcast.index.tree.Entry;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Searches for an answer without building a safe region. Callers hold the places' read lock. */
final class NearestFinder {
  private final SearchScope everywhere;
  private final BestFirst cursor;
  private final DiscSearch search;
  private final QueryPoint origin;
  private double spacing;

  NearestFinder(PlaceIndex index, QueryPoint origin, SearchCounters work) {
    this.origin = origin;
    everywhere = SearchScope.of(index.tree());
    cursor = index.cursor(origin, work);
    search = new DiscSearch(index.metric(), origin, work);
  }

  /**
   * Fills the answer, and returns the distance beyond which no place matters.
   *
   * @param parts the places and subtrees to search; null for the whole tree
   * @param guess a radius that may hold the answer; 0 for none
   */
  double find(TrackedQuery tracked, @Nullable List<Entry> parts, double guess, Answer answer) {
    Query query = tracked.query();
    answer.clear(tracked.x(), tracked.y());
    search.disc.centreOn(tracked.x(), tracked.y());
    // The quick search by disc may give up, and then a best-first search takes over.
    boolean found =
        query.minDistance() == 0
            && search.findNearest(
                parts == null ? everywhere : SearchScope.of(parts),
                tracked.filter(),
                query.k(),
                guess,
                query.maxDistance());
    if (found) {
      for (int i = 0; i < search.size(); i++) {
        answer.add(search.place(i), search.distance(i));
      }
    } else {
      bestFirst(tracked, parts, answer);
    }
    double reach =
        answer.size() == query.k() ? answer.distance(query.k() - 1) : query.maxDistance();
    spacing = found ? search.spacing() : reach / Math.sqrt(query.k());
    return reach;
  }

  /** The radius of a disc that holds one match on average, as measured by the last search. */
  double spacing() {
    return spacing;
  }

  private void bestFirst(TrackedQuery tracked, @Nullable List<Entry> parts, Answer answer) {
    Query query = tracked.query();
    Search limited =
        tracked.filter().minDistance(query.minDistance()).maxDistance(query.maxDistance());
    origin.at(tracked.x(), tracked.y());
    if (parts == null) {
      cursor.start(limited, /* from= */ null, query.k());
    } else {
      cursor.startAmong(limited, parts);
    }
    for (Place place; answer.size() < query.k() && (place = cursor.next()) != null; ) {
      answer.add(place, cursor.distance());
    }
  }
}
