package io.nearcast.engine.source;

import io.nearcast.engine.Query;
import io.nearcast.index.Search;
import java.util.Set;

/** A standing query, as a source of neighbours sees it. */
public interface TrackedQuery {
  Query query();

  /** The query's filter, without its distance limits. Queries with one filter share the object. */
  Search filter();

  /** Of the user's latest position. */
  double x();

  double y();

  double heading();

  long positionTime();

  /** Whether the reader holds the place as a member. */
  boolean holds(String id);

  Set<String> memberIds();

  /** Something happened at this time that may alter the answer, so it must be asked for again. */
  void markDirty(long time);

  /**
   * Counts the work of looking at a place change, and says whether the user can afford more in this
   * round. If not, the query should stop watching and search again.
   */
  boolean chargeChange(long steps);

  /** Whether it has been concerned since its last answer. */
  boolean isDirty();
}
