package io.nearcast.app.load;

import io.nearcast.engine.Result;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/**
 * Measures how long a taxi's move takes to reach the users whose answers contain the taxi. A delta
 * carries only the time of its latest change, which hides the wait of earlier, merged changes.
 */
final class MoveLatency {
  final Histogram histogram = new Histogram(3);

  /** Each taxi's reports, from the time when it first appeared in a sampled user's answer. */
  private final Map<String, List<Report>> reports = new ConcurrentHashMap<>();

  /** For each user and taxi, the index of the last report that the user has seen. */
  private final Map<List<String>, Integer> seen = new HashMap<>();

  /** A position of a taxi, and when the load test was due to send it, in epoch milliseconds. */
  private record Report(double x, double y, long due) {}

  void sent(Place taxi, long due) {
    List<Report> past = reports.get(taxi.id());
    if (past != null) {
      past.add(new Report(taxi.x(), taxi.y(), due));
    }
  }

  /** Runs on the thread that reads results. Ignores moves due before {@code timedFrom}. */
  void received(Result result, long now, long timedFrom) {
    result.removed().forEach(id -> seen.remove(List.of(result.user(), id)));
    for (Neighbour taxi :
        Stream.concat(result.added().stream(), result.updated().stream()).toList()) {
      List<Report> past =
          reports.computeIfAbsent(
              taxi.id(), absent -> Collections.synchronizedList(new ArrayList<>()));
      int index = past.size() - 1;
      while (index >= 0
          && (past.get(index).x() != taxi.at().x() || past.get(index).y() != taxi.at().y())) {
        index--;
      }
      // Index -1 means that the position predates all stored reports, so report 0 is unseen.
      Integer last = seen.put(List.of(result.user(), taxi.id()), index);
      if (last != null && last < index && past.get(last + 1).due() >= timedFrom) {
        histogram.recordValue(Math.max(0, now - past.get(last + 1).due()));
      }
    }
  }
}
