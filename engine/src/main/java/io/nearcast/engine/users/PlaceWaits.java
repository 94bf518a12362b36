package io.nearcast.engine.users;

import io.nearcast.engine.live.Deadlines;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The queries that wait for sharded places to be fetched. Such a query is not dirty, but its answer
 * is stale all the same. Times are by the engine's clock.
 */
final class PlaceWaits {
  /** The answer has been stale since {@code since}, and the fetch began at {@code began}. */
  private record Wait(long since, long began) {}

  private final Map<StandingQuery, Wait> waits = new HashMap<>();
  private final NavigableMap<Long, Integer> countsBySince = new TreeMap<>();

  /** Starts a query's wait. A further round of the same fetch changes nothing. */
  void begin(StandingQuery standing, long since, long now) {
    if (waits.putIfAbsent(standing, new Wait(since, now)) == null) {
      countsBySince.merge(since, 1, Integer::sum);
    }
  }

  /** Ends a query's wait, and returns when its fetch began; {@link Deadlines#NEVER} if none did. */
  long end(StandingQuery standing) {
    Wait wait = waits.isEmpty() ? null : waits.remove(standing);
    if (wait == null) {
      return Deadlines.NEVER;
    }
    countsBySince.computeIfPresent(wait.since(), (since, count) -> count == 1 ? null : count - 1);
    return wait.began();
  }

  /** Since when the stalest of the answers has been stale; {@link Deadlines#NEVER} if none is. */
  long staleSince() {
    return countsBySince.isEmpty() ? Deadlines.NEVER : countsBySince.firstKey();
  }
}
