package io.nearcast.topology.users;

import io.nearcast.engine.live.TombstoneRetention;
import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.routing.UserCommand;

/**
 * Decides which of a user's records count, whatever the order in which they arrive, and stores
 * those that do.
 */
final class UserRecordFilter {
  private final UserStore store;
  private final UserJournal journal;
  private final UserTombstones graves;
  private final ValidationRules rules;

  UserRecordFilter(
      UserStore store, UserJournal journal, UserTombstones graves, ValidationRules rules) {
    this.rules = rules;
    this.journal = journal;
    this.store = store;
    this.graves = graves;
  }

  boolean move(UserCommand.Move move, long now) {
    LatestPositions.UserPosition last = journal.position(move.user());
    boolean counts = last == null ? returns(move, now) : move.stamp().beats(last.stamp());
    if (counts) {
      journal.putPosition(last, new StoredPosition(move.position(), move.stamp(), now));
    }
    return counts;
  }

  private boolean returns(UserCommand.Move move, long now) {
    RecordVersion stamp = move.stamp();
    UserTombstones.Tombstone left = graves.get(UserTombstones.LEFT, move.user());
    if (left == null) {
      return true;
    }
    boolean returns =
        stamp.time() >= left.lastTime()
            && (stamp.overrides(left.stamp(), rules, now)
                || outlives(stamp, left.stamp(), stamp.follows(left.stamp())));
    if (returns) {
      graves.remove(UserTombstones.LEFT, move.user());
    }
    return returns;
  }

  boolean leave(UserCommand.Leave leave, long now) {
    RecordVersion stamp = leave.stamp();
    LatestPositions.UserPosition last = journal.position(leave.user());
    UserTombstones.Tombstone left = graves.get(UserTombstones.LEFT, leave.user());
    if (last != null
        ? !stamp.overrides(last.stamp(), rules, now)
            && outlives(last.stamp(), stamp, !stamp.follows(last.stamp()))
        : left != null
            && !stamp.overrides(left.stamp(), rules, now)
            && !stamp.beats(left.stamp())) {
      return false;
    }
    long lastTime =
        last != null ? last.stamp().time() : left != null ? left.lastTime() : Times.NONE;
    graves.put(
        UserTombstones.LEFT, leave.user(), new UserTombstones.Tombstone(stamp, lastTime, now));
    journal.leave(leave.user());
    return true;
  }

  /**
   * Whether a position comes after a leave. One that was written later, but taken in the day before
   * the leave, was only delayed. An older one belongs to a trace that is being replayed, whose
   * times cannot be compared with a record's timestamp.
   */
  private static boolean outlives(
      RecordVersion position, RecordVersion leave, boolean writtenLater) {
    if (leave.time() != Times.NONE) {
      return position.time() == leave.time() ? writtenLater : position.time() > leave.time();
    }
    long before = leave.timestamp() - position.time();
    return writtenLater && (before <= 0 || before > TombstoneRetention.KEPT_MILLIS);
  }

  boolean setQueries(UserCommand.SetQueries set, long now) {
    RecordVersion standing = store.queriesStamp(set.user());
    UserTombstones.Tombstone deleted = graves.get(UserTombstones.DELETED_QUERIES, set.user());
    standing = standing == null && deleted != null ? deleted.stamp() : standing;
    if (standing != null
        && !set.stamp().overrides(standing, rules, now)
        && !set.stamp().follows(standing)) {
      return false;
    }
    store.putQueries(set.record(), set.stamp());
    if (set.record().queries() == null) {
      graves.put(
          UserTombstones.DELETED_QUERIES,
          set.user(),
          new UserTombstones.Tombstone(set.stamp(), Times.NONE, now));
    } else {
      graves.remove(UserTombstones.DELETED_QUERIES, set.user());
    }
    return true;
  }
}
