package io.nearcast.engine;

import io.nearcast.index.Internal;
import io.nearcast.index.Neighbour;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A report of a query's answer or of a change to it. {@link ResultFolder} rebuilds the answer.
 *
 * @param seq 1 for the first result of a query, then rising by 1
 * @param time the time of the position or place change that caused the result
 * @param added the new members, nearest first
 * @param removed the ids of the members that left, sorted
 * @param updated members that moved or were edited, nearest first
 * @param order the ids of all members, nearest first; null unless the query is ordered
 * @param zoneEvents null unless the query is a zone query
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
    @Nullable List<String> order,
    @Nullable ZoneEvents zoneEvents) {

  /** Creates a result of a query that is no zone query. */
  public Result(
      String user,
      String query,
      long seq,
      Type type,
      long time,
      List<Neighbour> added,
      List<String> removed,
      List<Neighbour> updated,
      @Nullable List<String> order) {
    this(user, query, seq, type, time, added, removed, updated, order, null);
  }

  @Internal
  public Result withZoneEvents(ZoneEvents events) {
    return new Result(user, query, seq, type, time, added, removed, updated, order, events);
  }

  /** What a result does to the answer that a reader holds. */
  public enum Type {
    /** Replaces the answer with {@code added}. */
    SNAPSHOT,
    /** Adds, removes, updates or reorders members. */
    DELTA,
    /** Ends the answer, because the query or the user is gone. */
    END;

    private final String text = name().toLowerCase(Locale.ROOT);

    @Override
    public String toString() {
      return text;
    }
  }
}
