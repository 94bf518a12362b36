package io.nearcast.engine;

import io.nearcast.index.Neighbour;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One step in a query's answer. {@link ResultFolder} turns the steps into the answer.
 *
 * @param seq 1 for the first result of a query, then rising by 1
 * @param time that of the position or change that caused it
 * @param added nearest first
 * @param removed ids, sorted
 * @param updated members that moved or were edited, nearest first
 * @param order the ids of all members, nearest first; null unless the query is ordered
 */
public record Result(
    String user,
    String query,
    long seq,
    Type type,
    long time,
    List<Neighbour> added,
    List<String> removed,
    List<Neighbour> updated,
    @Nullable List<String> order) {

  /** What a result does to the answer that a reader holds. */
  public enum Type {
    /** Replaces it with {@code added}. */
    SNAPSHOT,
    /** Changes it. */
    DELTA,
    /** Ends it: the query or the user is gone. */
    END;

    private final String text = name().toLowerCase(Locale.ROOT);

    @Override
    public String toString() {
      return text;
    }
  }
}
