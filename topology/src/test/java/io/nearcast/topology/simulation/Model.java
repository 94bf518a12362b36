package io.nearcast.topology.simulation;

import io.nearcast.testkit.FullScan.Spot;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What should stand after the records so far, taken in the order in which they were written. It
 * knows nothing of partitions, compaction or restarts.
 */
final class Model {
  static final long UNTIMED = -1;

  /** Without a spot, it is deleted. */
  private record Kept(Spot spot, long time, long deadline) {}

  private final Map<String, Kept> places = new TreeMap<>();
  private final Map<String, Long> notBefore = new HashMap<>();
  final Map<String, Spot> users = new TreeMap<>();
  final Map<String, List<DrawnQuery>> queries = new HashMap<>();

  void place(String id, Spot spot, long time, long deadline) {
    Kept old = places.get(id);
    if (old == null || time == UNTIMED || time >= old.time()) {
      places.put(id, new Kept(spot, time, deadline));
    }
  }

  /** Says whether it counts. */
  boolean position(Spot at, long time) {
    boolean counts = time >= notBefore.getOrDefault(at.id(), 0L);
    if (counts) {
      users.put(at.id(), at);
      notBefore.put(at.id(), time);
    }
    return counts;
  }

  void leave(String user, long timestamp) {
    users.remove(user);
    notBefore.put(user, timestamp);
  }

  List<Spot> places(long now) {
    return places.values().stream()
        .filter(kept -> kept.spot() != null && kept.deadline() > now)
        .map(Kept::spot)
        .toList();
  }
}
