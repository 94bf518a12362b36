package io.nearcast.engine;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * What a result of a zone query tells besides its members.
 *
 * @param since for each added or updated place, the time of the position or change that brought it
 *     within
 * @param exits one for each member that has gone, sorted by id
 * @param crossed the ids of the places that the user passed through, nearest to its previous
 *     position first
 */
public record ZoneEvents(Map<String, Long> since, List<Exit> exits, List<String> crossed) {
  /** The end of a member's stay, which began at {@code since}. */
  public record Exit(String id, Reason reason, long since) {}

  /** Why a member has gone. */
  public enum Reason {
    /** The user moved. */
    LEFT,
    /** The place moved or was edited, or a nearer one has displaced it. */
    CHANGED,
    /** The place was deleted, or has expired. */
    DELETED,
    /** The user or the query is gone. */
    ENDED;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
