package io.nearcast.topology.users;

import io.nearcast.engine.Position;
import io.nearcast.engine.source.Headings;
import io.nearcast.topology.journal.JournalWriter;
import io.nearcast.topology.routing.RecordVersion;
import it.unimi.dsi.fastutil.objects.Object2ObjectOpenHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The latest position of each user of a task, which the engine may not have been given yet. */
final class LatestPositions {
  private final Map<String, UserPosition> seats = new Object2ObjectOpenHashMap<>();

  /** One user. It is written in place, so that a position leaves the collector nothing to keep. */
  static final class UserPosition {
    final String id;
    private boolean located;
    private double x;
    private double y;
    private char heading;
    private long time;
    private long timestamp;
    private int origin;
    private long seenAt;

    /** While the engine has yet to take a leave, the user may still have answers. */
    private int leavesWaiting;

    UserPosition(String id) {
      this.id = id;
    }

    void set(StoredPosition at) {
      located = true;
      x = at.position().x();
      y = at.position().y();
      heading = (char) Headings.pack(at.position().heading());
      time = at.position().time();
      timestamp = at.stamp().timestamp();
      origin = (int) at.stamp().origin(); // Of a position, it is just a partition.
      seenAt = at.seenAt();
    }

    void clear() {
      located = false;
    }

    boolean isLocated() {
      return located;
    }

    RecordVersion stamp() {
      return new RecordVersion(time, timestamp, origin, RecordVersion.NO_OFFSET);
    }

    @Nullable StoredPosition located() {
      return located
          ? new StoredPosition(
              new Position(id, x, y, time, Headings.unpack(heading)), stamp(), seenAt)
          : null;
    }
  }

  @Nullable UserPosition find(String user) {
    return seats.get(user);
  }

  UserPosition seat(String user) {
    return seats.computeIfAbsent(user, UserPosition::new);
  }

  /** The user has no position. A call of {@link #leaveTaken} must follow. */
  void leave(String user) {
    UserPosition seat = seat(user);
    seat.clear();
    seat.leavesWaiting++;
  }

  void leaveTaken(String user) {
    UserPosition seat = seat(user);
    if (--seat.leavesWaiting == 0 && !seat.located) {
      seats.remove(user);
    }
  }

  int size() {
    return seats.size();
  }

  /** As of now. */
  List<String> ids() {
    return JournalWriter.shuffled(seats.keySet());
  }
}
