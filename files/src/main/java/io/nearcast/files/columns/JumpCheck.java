package io.nearcast.files.columns;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Times;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.QueryPoint;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Counts the impossible moves in a whole file, to warn if its id or time was guessed wrongly. */
public final class JumpCheck {
  /** Further users are not followed, which bounds the memory. */
  private static final int MAX_USERS = 10_000;

  private final FileSample sample;
  private final @Nullable FieldPath id;
  private final @Nullable FieldPath time;
  private final boolean needed;
  private final QueryPoint origin;
  private final Map<String, Fix> last = new HashMap<>();
  private int moves;
  private int jumps;

  private record Fix(Point at, long time) {}

  JumpCheck(FileSample sample, ColumnRoles roles) {
    this.sample = sample;
    id = roles.get(Role.ID);
    time = roles.get(Role.TIME);
    needed = time != null && !(isCertain(Role.ID, roles) && isCertain(Role.TIME, roles));
    origin = QueryPoint.of(sample.metric);
  }

  /** Whether an option names the role's field, or the rows are Nearcast's own records. */
  private boolean isCertain(Role role, ColumnRoles roles) {
    FieldPath field = roles.get(role);
    return roles.isExplicit(role) || (field != null && sample.rank(field, role) < 0);
  }

  /** Takes the rows in file order, which need not be that of their times. */
  public void add(String user, Point at, long millis) {
    if (!needed
        || millis == Times.NONE
        || Double.isNaN(at.x())
        || (last.size() == MAX_USERS && !last.containsKey(user))) {
      return;
    }
    Fix before = last.put(user, new Fix(at, millis));
    if (before != null) {
      double step = origin.at(before.at().x(), before.at().y()).distance(at.x(), at.y());
      moves++;
      jumps += Tracks.isJump(sample.metric, step, Math.abs(millis - before.time())) ? 1 : 0;
    }
  }

  public Optional<String> warning() {
    if (time == null
        || jumps < 2
        || new Tracks.Steps(moves, jumps, /* meanLength= */ 0).arePossible()) {
      return Optional.empty();
    }
    return Optional.of(
        String.format(
            Locale.ROOT,
            "%s: with %s as the user and %s as the time, %,d of %,d moves are impossibly fast. If that is as meant, say so with %s %s",
            sample.file,
            id == null ? "no field" : BadRecord.quote(id.name()),
            BadRecord.quote(time.name()),
            jumps,
            moves,
            Advice.field("id", id == null ? "" : id.name()),
            Advice.field("time", time.name())));
  }
}
