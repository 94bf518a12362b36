package io.nearcast.engine.source;

import io.nearcast.engine.Result;
import io.nearcast.index.Neighbour;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Keeps one query's answer up to date. A {@link NeighbourSource} creates one for each query. */
public interface QueryTracker {
  /** Reads the place changes that the next answer depends on. */
  void catchUp(BooleanSupplier pause);

  /**
   * Returns the answer at the user's position, valid until the source's next answer.
   *
   * @param time the time of the position or place change that is answered
   * @param mustAnswer whether to answer even if the user's move cannot have changed anything
   * @return null if nothing has changed, or if the answer must wait. In that case the query is
   *     marked dirty when it is worth asking again.
   */
  @Nullable Answer update(long time, boolean mustAnswer);

  /** Whether an update has left its answer open, to wait for places that are being fetched. */
  default boolean awaitsPlaces() {
    return false;
  }

  /** Called after each update, with whether place changes had altered much of the answer. */
  default void answered(boolean churned) {}

  /** Whether so many places move nearby that searching costs less than keeping a safe region. */
  default boolean isBusy() {
    return false;
  }

  /**
   * Makes the next update rank the candidates, however short the user's move. Called when {@code
   * Query.tolerance} has made the members sent differ from the exact answer.
   */
  void forceRanking();

  /** Called after a restore. The tracker must mark the query dirty to get its first answer. */
  void resume(long now);

  /** For a travel query, the trips of the last answer. They include those to all of its members. */
  default List<Neighbour> trips() {
    return List.of();
  }

  /** Describes the safe region; null if none is kept. */
  @Nullable RegionSummary regionSummary();

  /** Where the search for the safe region began; null unless the region has a node of the tree. */
  default @Nullable SearchStart searchStart() {
    return null;
  }

  /** The number of searches made for this query so far. */
  int searches();

  /** Drops all of the tracker's state. A later update starts afresh. */
  void release();

  // The remaining methods serve zone queries, whose results depend on every earlier position.

  /** Whether the user's latest position or queries record has yet to be evaluated in full. */
  default boolean isBehind() {
    return false;
  }

  /** Adds what the tracker knows of the members, and the events that it has not reported yet. */
  default Result describe(Result result) {
    return result;
  }

  /** The time at which a member came within. */
  default @Nullable Long since(String id) {
    return null;
  }

  /** Whether events remain that need a result of their own. */
  default boolean hasEvents() {
    return false;
  }

  /** Takes over from the tracker of the query that this one replaces. */
  default void continueFrom(QueryTracker before) {}

  /** Returns all of the state that must be stored, or null if there is none. */
  default @Nullable SavedVisits save() {
    return null;
  }

  /** Returns how that state has changed since the last call, or null if it has not. */
  default @Nullable SavedVisits takeUnsaved() {
    return null;
  }

  /**
   * Takes the stored state, once the query has its members. Returns whether a snapshot is due.
   *
   * @param snapshots whether the caller is in doubt about what it has sent, and asks for one
   */
  default boolean restore(@Nullable SavedVisits saved, boolean snapshots) {
    return snapshots;
  }

  /** Reads the memory that the next update will need. The result means nothing. */
  default long touch() {
    return 0;
  }
}
