package io.nearcast.engine.source;

import io.nearcast.index.Neighbour;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A source's side of one standing query. */
public interface QueryTracker {
  /** Takes in the place changes that the next answer must know of. */
  void catchUp(BooleanSupplier pause);

  /**
   * Answers for the watcher's position.
   *
   * @param time of the position or change that is the cause
   * @param wanted whether to answer even if the user's step cannot have changed anything
   * @return null if nothing has changed, or if the answer must wait; the watcher then hears when to
   *     ask again. It is valid until the source's next answer.
   */
  @Nullable Answer update(long time, boolean wanted);

  /** After each update: whether place changes had altered much of the answer. */
  default void answered(boolean churned) {}

  /** Whether places change so much around it that its answers may merge positions too. */
  default boolean isBusy() {
    return false;
  }

  /** The reader holds other members than the last answer, so that any step may change them. */
  void unsettle();

  /** The query was restored, and its watcher must hear when to ask for the first answer. */
  void resume(long now);

  /** The member of this rank in the last answer, if only the source can measure it. */
  default @Nullable Neighbour trip(int rank) {
    return null;
  }

  /** Null if no safe region is kept. */
  @Nullable RegionSummary area();

  /** How often this query has needed a search. */
  int searches();

  /** Drops all that it keeps. A later update starts afresh. */
  void release();
}
