package io.nearcast.engine.source;

import io.nearcast.engine.Query;
import io.nearcast.engine.filter.Equality;
import io.nearcast.index.Search;
import java.util.List;
import java.util.Set;

/** A standing query, as a source of neighbours sees it. */
public interface TrackedQuery {
  Query query();

  /** The query's filter, without its distance limits. Queries with one filter share the object. */
  Search filter();

  /** The conditions of that filter which an index can serve. */
  List<Equality> equalities();

  /** The coordinates, heading and time below are those of the user's latest position. */
  double x();

  double y();

  double heading();

  long positionTime();

  /** Whether the place with this id is among the members last sent. */
  boolean holds(String id);

  Set<String> memberIds();

  /** Asks for another evaluation, because an event at this time may have altered the answer. */
  void markDirty(long time);

  /**
   * Counts the work of checking a place change, and says whether the user can afford more in this
   * call of {@code Engine.advance}. If not, the query should stop checking changes and search
   * again.
   */
  boolean chargeChange(long steps);

  boolean isDirty();

  /** Whether {@link Query#every}, the least time between deltas, keeps it from sending now. */
  boolean isQuiet();
}
