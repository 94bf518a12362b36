package io.nearcast.topology.users;

import io.nearcast.engine.live.TombstoneRetention;
import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.users.UserTombstones.Tombstone;

/**
 * Drops a user's outdated records, whatever their order of arrival, and stores the others. Each
 * method returns whether it accepted its record. Between versions, {@code follows} means written
 * later, {@code beats} compares event times first, and {@code overrides} is a win regardless of
 * order: by a deletion for privacy, or over a timestamp that is too far in the future.
 */
final class UserRecordFilter {
  private final UserStore store;
  private final UserJournal journal;
  private final UserTombstones tombstones;
  private final ValidationRules rules;

  UserRecordFilter(
      UserStore store, UserJournal journal, UserTombstones tombstones, ValidationRules rules) {
    this.rules = rules;
    this.journal = journal;
    this.store = store;
    this.tombstones = tombstones;
  }

  boolean move(UserCommand.Move move, long now) {
    LatestPositions.UserPosition last = journal.findPosition(move.user());
    boolean accepted =
        last == null ? returnsAfterLeave(move, now) : move.version().beats(last.version());
    if (accepted) {
      journal.putPosition(last, new StoredPosition(move.position(), move.version(), now));
    }
    return accepted;
  }

  private boolean returnsAfterLeave(UserCommand.Move move, long now) {
    RecordVersion version = move.version();
    Tombstone left = tombstones.get(UserTombstones.LEFT, move.user());
    if (left == null) {
      return true;
    }
    boolean isBack =
        version.time() >= left.lastTime()
            && (version.overrides(left.version(), rules, now)
                || isAfterLeave(version, left.version(), version.follows(left.version())));
    if (isBack) {
      tombstones.remove(UserTombstones.LEFT, move.user());
    }
    return isBack;
  }

  boolean leave(UserCommand.Leave leave, long now) {
    RecordVersion version = leave.version();
    LatestPositions.UserPosition last = journal.findPosition(leave.user());
    Tombstone left = tombstones.get(UserTombstones.LEFT, leave.user());
    if (last != null
        ? !version.overrides(last.version(), rules, now)
            && isAfterLeave(last.version(), version, !version.follows(last.version()))
        : left != null
            && !version.overrides(left.version(), rules, now)
            && !version.beats(left.version())) {
      return false;
    }
    // The time of the user's last position: no older position may bring the user back.
    long lastTime =
        last != null ? last.version().time() : left != null ? left.lastTime() : Times.NONE;
    tombstones.put(UserTombstones.LEFT, leave.user(), new Tombstone(version, lastTime, now));
    journal.leave(leave.user());
    return true;
  }

  /**
   * Whether a position comes after a leave. If the leave names no time, a position that was written
   * later but measured in the day before the leave was merely delayed. An even older position
   * belongs to a replayed trace, whose times cannot be compared with a record's timestamp.
   */
  private static boolean isAfterLeave(
      RecordVersion position, RecordVersion leave, boolean writtenLater) {
    if (leave.time() != Times.NONE) {
      return position.time() == leave.time() ? writtenLater : position.time() > leave.time();
    }
    long before = leave.timestamp() - position.time();
    return writtenLater && (before <= 0 || before > TombstoneRetention.KEPT_MILLIS);
  }

  /** Whether the record is an erasure, and the user has a position from before it. */
  boolean erasesLocatedUser(UserCommand.SetQueries set) {
    LatestPositions.UserPosition last =
        set.version().isErasure() ? journal.findPosition(set.user()) : null;
    StoredPosition position = last == null ? null : last.toStored();
    return position != null
        && Math.min(position.version().timestamp(), position.seenAt()) <= set.version().timestamp();
  }

  boolean setQueries(UserCommand.SetQueries set, long now) {
    RecordVersion current = store.queriesVersion(set.user());
    Tombstone deleted = tombstones.get(UserTombstones.DELETED_QUERIES, set.user());
    current = current == null && deleted != null ? deleted.version() : current;
    if (current != null
        && !set.version().overrides(current, rules, now)
        && !set.version().follows(current)) {
      return false;
    }
    store.putQueries(set.record(), set.version());
    if (set.record().queries() == null) {
      Tombstone tombstone = new Tombstone(set.version(), Times.NONE, now);
      tombstones.put(UserTombstones.DELETED_QUERIES, set.user(), tombstone);
    } else {
      tombstones.remove(UserTombstones.DELETED_QUERIES, set.user());
    }
    return true;
  }
}
