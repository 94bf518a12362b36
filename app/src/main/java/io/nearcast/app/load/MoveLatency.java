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
 * Times how long the moves of taxis stay unseen by the users that hold them. A delta's own time is
 * that of its latest change, and would hide the wait of those that were merged into it.
 */
final class MoveLatency {
  final Histogram ages = new Histogram(3);

  /** Of each taxi, from when a user first held it. */
  private final Map<String, List<Report>> reports = new ConcurrentHashMap<>();

  /** By user and taxi: the index of the report last seen. */
  private final Map<List<String>, Integer> seen = new HashMap<>();

  private record Report(double x, double y, long due) {}

  void sent(Place taxi, long due) {
    List<Report> past = reports.get(taxi.id());
    if (past != null) {
      past.add(new Report(taxi.x(), taxi.y(), due));
    }
  }

  /** For the reader's thread. Moves that were due before a time are not counted. */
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
      // At -1, it is from before the first that was noted, which is then the earliest known to be
      // unseen.
      Integer last = seen.put(List.of(result.user(), taxi.id()), index);
      if (last != null && last < index && past.get(last + 1).due() >= timedFrom) {
        ages.recordValue(Math.max(0, now - past.get(last + 1).due()));
      }
    }
  }
}
