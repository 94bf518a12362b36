package io.nearcast.engine;

import io.nearcast.index.Box;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import org.jspecify.annotations.Nullable;

/** One query of one user: what its reader holds, and what keeps that up to date. */
final class StandingQuery {
  static final Place[] NO_PLACES = {};

  final User user;
  final Query query;

  /** The query's filter, without its distance limits. */
  final Search search;

  /** The members as last reported; by rank if the query is ordered. */
  Place[] sent = NO_PLACES;

  /** Of the last result; 0 before the first. */
  long seq;

  /** Null before the first search, and after the cache or a place change dropped it. */
  @Nullable Region region;

  /** What a restore knew of the members, until the first answer shows which are unchanged. */
  SavedUser.@Nullable Sent restored;

  /** A search that awaits places from elsewhere. */
  RemoteSearch.@Nullable Waiting waiting;

  int searches;

  /**
   * How far the automatic cap is cut, because a larger region did not repay its search or its
   * upkeep.
   */
  byte halvings;

  /** The first journal entry that the last search did not see. */
  long version;

  /** No place change outside this disc can alter the answer. Its radius is negative until set. */
  double watchX;

  double watchY;
  double watchRadius = -1;

  /** Where the watch grid has the disc, if it does. */
  @Nullable Box filedBox;

  /** Its index in the grid's list of discs still to be filed, or -1. */
  int unfiledAt = -1;

  /** The last change that was shown to this query, so that none is shown twice. */
  long lastChange = -1;

  /** Whether a change may have altered the answer, and that change's time. */
  boolean dirty;

  long dirtyTime;

  /** Whether the next result must be a snapshot. */
  boolean snapshotDue = true;

  StandingQuery(User user, Query query, Search search) {
    this.user = user;
    this.query = query;
    this.search = search;
  }

  boolean hasSent(String id) {
    for (Place member : sent) {
      if (member.id().equals(id)) {
        return true;
      }
    }
    return false;
  }
}
