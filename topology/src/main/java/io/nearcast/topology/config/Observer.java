package io.nearcast.topology.config;

import io.nearcast.engine.users.EngineStats;
import io.nearcast.formats.BadRecord;

/** Hears what the topology does, for metrics. It is called from every stream thread. */
public interface Observer {
  /**
   * A task's figures, at intervals. They start from zero each time that it opens.
   *
   * @param queuedMillis for how long its oldest command has waited for the engine
   */
  default void taskReports(int task, EngineStats stats, long queuedMillis) {}

  default void taskClosed(int task) {}

  default void rejected(String topic, BadRecord fault) {}

  /** A record for a place lost to the one that stands. */
  default void latePlace() {}

  /** A user that is a place too has the id of an operator's place, which stays as it is. */
  default void placeConflict(String id) {}

  /** A deletion was forgotten before its day was over, because there are too many. */
  default void tombstoneDropped() {}

  /** A queries record lost to the one that stands. */
  default void lateQueries() {}

  /** A user has used up its quota of work, so that its answers come later. */
  default void throttled(String user) {}

  /** A record was sent on to its user's partition. */
  default void routed() {}

  /** For a sample of the positions, the time from the record's timestamp until it was processed. */
  default void latency(long millis) {}

  /**
   * With sharded places, a search has ended, after this many rounds in which it awaited this many
   * pages.
   */
  default void pagedSearch(int rounds, int pages, boolean filtered) {}
}
