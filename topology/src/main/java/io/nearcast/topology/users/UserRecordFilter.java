package io.nearcast.topology.users;

import io.nearcast.engine.live.TombstoneRetention;
import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.users.UserTombstones.Tombstone;

/** Drops a user's outdated records, whatever their order of arrival, and stores the others. */
final class UserRecordFilter {
  private final UserStore store;
  private final UserJournal journal;
  private final UserTombstones graves;
  private final ValidationRules rules;

  UserRecordFilter(
      UserStore store, UserJournal journal, UserTombstones tombstones, ValidationRules rules) {
    this.rules = rules;
    this.journal = journal;
    this.store = store;
    this.graves = tombstones;
  }

  boolean move(UserCommand.Move move, long now) {
    LatestPositions.UserPosition last = journal.position(move.user());
    boolean accepted = last == null ? returns(move, now) : move.stamp().beats(last.stamp());
    if (accepted) {
      journal.putPosition(last, new StoredPosition(move.position(), move.stamp(), now));
    }
    return accepted;
  }

  private boolean returns(UserCommand.Move move, long now) {
    RecordVersion version = move.stamp();
    Tombstone left = graves.get(UserTombstones.LEFT, move.user());
    if (left == null) {
      return true;
    }
    boolean isBack =
        version.time() >= left.lastTime()
            && (version.overrides(left.stamp(), rules, now)
                || outlives(version, left.stamp(), version.follows(left.stamp())));
    if (isBack) {
      graves.remove(UserTombstones.LEFT, move.user());
    }
    return isBack;
  }

  boolean leave(UserCommand.Leave leave, long now) {
    RecordVersion version = leave.stamp();
    LatestPositions.UserPosition last = journal.position(leave.user());
    Tombstone left = graves.get(UserTombstones.LEFT, leave.user());
    if (last != null
        ? !version.overrides(last.stamp(), rules, now)
            && outlives(last.stamp(), version, !version.follows(last.stamp()))
        : left != null
            && !version.overrides(left.stamp(), rules, now)
            && !version.beats(left.stamp())) {
      return false;
    }
    long lastTime =
        last != null ? last.stamp().time() : left != null ? left.lastTime() : Times.NONE;
    graves.put(UserTombstones.LEFT, leave.user(), new Tombstone(version, lastTime, now));
    journal.leave(leave.user());
    return true;
  }

  /**
   * Whether a position comes after a leave. If the leave names no time, a position that was written
   * later but measured in the day before the leave was merely delayed. An even older position
   * belongs to a replayed trace, whose times cannot be compared with a record's timestamp.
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
    RecordVersion current = store.queriesStamp(set.user());
    Tombstone deleted = graves.get(UserTombstones.DELETED_QUERIES, set.user());
    current = current == null && deleted != null ? deleted.stamp() : current;
    if (current != null
        && !set.stamp().overrides(current, rules, now)
        && !set.stamp().follows(current)) {
      return false;
    }
    store.putQueries(set.record(), set.stamp());
    if (set.record().queries() == null) {
      Tombstone tombstone = new Tombstone(set.stamp(), Times.NONE, now);
      graves.put(UserTombstones.DELETED_QUERIES, set.user(), tombstone);
    } else {
      graves.remove(UserTombstones.DELETED_QUERIES, set.user());
    }
    return true;
  }
}
