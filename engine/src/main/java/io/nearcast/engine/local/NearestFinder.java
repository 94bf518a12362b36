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

/** Finds just the answer, with no region. The caller holds the read lock. */
final class NearestFinder {
  private final SearchScope everywhere;
  private final BestFirst cursor;
  private final DiscSearch search;
  private final QueryPoint probe;
  private double spacing;

  NearestFinder(PlaceIndex index, QueryPoint probe, SearchCounters work) {
    this.probe = probe;
    everywhere = SearchScope.of(index.tree());
    cursor = index.cursor(probe, work);
    search = new DiscSearch(index.metric(), probe, work);
  }

  /**
   * Fills the answer, and returns the distance beyond which no place matters.
   *
   * @param parts where to look; null for everywhere
   * @param guess a radius that may hold the answer; 0 for none
   */
  double find(TrackedQuery watcher, @Nullable List<Entry> parts, double guess, Answer answer) {
    Query query = watcher.query();
    answer.clear(watcher.x(), watcher.y());
    search.disc.centreOn(watcher.x(), watcher.y());
    boolean found =
        query.minDistance() == 0
            && search.findNearest(
                parts == null ? everywhere : SearchScope.of(parts),
                watcher.filter(),
                query.k(),
                guess,
                query.maxDistance());
    if (found) {
      for (int i = 0; i < search.size(); i++) {
        answer.add(search.place(i), search.distance(i));
      }
    } else {
      browse(watcher, parts, answer);
    }
    double reach =
        answer.size() == query.k() ? answer.distance(query.k() - 1) : query.maxDistance();
    spacing = found ? search.spacing() : reach / Math.sqrt(query.k());
    return reach;
  }

  /** See {@link DiscSearch#spacing}. */
  double spacing() {
    return spacing;
  }

  private void browse(TrackedQuery watcher, @Nullable List<Entry> parts, Answer answer) {
    Query query = watcher.query();
    Search limited =
        watcher.filter().minDistance(query.minDistance()).maxDistance(query.maxDistance());
    probe.at(watcher.x(), watcher.y());
    if (parts == null) {
      cursor.start(limited, null, query.k());
    } else {
      cursor.startAmong(limited, parts);
    }
    for (Place place; answer.size() < query.k() && (place = cursor.next()) != null; ) {
      answer.add(place, cursor.distance());
    }
  }
}
