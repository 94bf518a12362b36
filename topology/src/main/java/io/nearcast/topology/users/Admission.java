package io.nearcast.topology.users;

import io.nearcast.engine.live.Tombstones;
import io.nearcast.formats.Rules;
import io.nearcast.formats.Times;
import io.nearcast.topology.routing.Command;
import io.nearcast.topology.routing.Stamp;

/**
 * Decides which of a user's records count, whatever the order in which they arrive, and stores
 * those that do.
 */
final class Admission {
  private final UserStore store;
  private final UserJournal journal;
  private final Graves graves;
  private final Rules rules;

  Admission(UserStore store, UserJournal journal, Graves graves, Rules rules) {
    this.rules = rules;
    this.journal = journal;
    this.store = store;
    this.graves = graves;
  }

  boolean move(Command.Move move, long now) {
    Roster.Seat last = journal.position(move.user());
    boolean counts = last == null ? returns(move, now) : move.stamp().beats(last.stamp());
    if (counts) {
      journal.putPosition(last, new Located(move.position(), move.stamp(), now));
    }
    return counts;
  }

  private boolean returns(Command.Move move, long now) {
    Stamp stamp = move.stamp();
    Graves.Grave left = graves.get(Graves.LEFT, move.user());
    if (left == null) {
      return true;
    }
    boolean returns =
        stamp.time() >= left.lastTime()
            && (stamp.overrides(left.stamp(), rules, now)
                || outlives(stamp, left.stamp(), stamp.follows(left.stamp())));
    if (returns) {
      graves.remove(Graves.LEFT, move.user());
    }
    return returns;
  }

  boolean leave(Command.Leave leave, long now) {
    Stamp stamp = leave.stamp();
    Roster.Seat last = journal.position(leave.user());
    Graves.Grave left = graves.get(Graves.LEFT, leave.user());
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
    graves.put(Graves.LEFT, leave.user(), new Graves.Grave(stamp, lastTime, now));
    journal.leave(leave.user());
    return true;
  }

  /**
   * Whether a position comes after a leave. One that was written later, but taken in the day before
   * the leave, was only delayed. An older one belongs to a trace that is being replayed, whose
   * times cannot be compared with a record's timestamp.
   */
  private static boolean outlives(Stamp position, Stamp leave, boolean writtenLater) {
    if (leave.time() != Times.NONE) {
      return position.time() == leave.time() ? writtenLater : position.time() > leave.time();
    }
    long before = leave.timestamp() - position.time();
    return writtenLater && (before <= 0 || before > Tombstones.KEPT_MILLIS);
  }

  boolean setQueries(Command.SetQueries set, long now) {
    Stamp standing = store.queriesStamp(set.user());
    Graves.Grave deleted = graves.get(Graves.DELETED_QUERIES, set.user());
    standing = standing == null && deleted != null ? deleted.stamp() : standing;
    if (standing != null
        && !set.stamp().overrides(standing, rules, now)
        && !set.stamp().follows(standing)) {
      return false;
    }
    store.putQueries(set.record(), set.stamp());
    if (set.record().queries() == null) {
      graves.put(
          Graves.DELETED_QUERIES, set.user(), new Graves.Grave(set.stamp(), Times.NONE, now));
    } else {
      graves.remove(Graves.DELETED_QUERIES, set.user());
    }
    return true;
  }
}
