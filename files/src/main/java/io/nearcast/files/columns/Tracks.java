package io.nearcast.files.columns;

import io.nearcast.files.input.ReadOptions;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.RecordMapper;
import io.nearcast.formats.Times;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.QueryPoint;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Tests whether grouping rows by a field gives plausible tracks, for the guesses of id and time.
 */
final class Tracks {
  private static final double MAX_METRES_PER_MS = 0.4; // Faster than an airliner.
  private static final double NOISE_METRES = 50; // More than a GPS receiver's error.

  private static final double MAX_UNTIMED_METRES = 10_000; // Between two rows that have no times.

  private record Fix(Map<String, @Nullable Object> row, Point at, long time) {}

  /** Sums up the moves between consecutive rows of each track. A jump is an impossible move. */
  record Steps(int count, int jumps, double meanLength) {
    boolean arePossible() {
      return 10 * jumps <= count;
    }
  }

  private final Metric metric;
  private final boolean inRowOrder; // Whether the file has no times.
  private final List<Fix> fixes = new ArrayList<>();

  Tracks(List<Map<String, @Nullable Object>> rows, ColumnRoles roles, ReadOptions options) {
    metric = options.rules().metric();
    inRowOrder = !roles.has(Role.TIME);
    RecordMapper mapper =
        roles.mapper(
            new Times(
                ZoneOffset.UTC,
                options.timeUnit(),
                () -> Objects.requireNonNullElse(options.dateOrder(), Times.Order.DMY)));
    for (Map<String, @Nullable Object> row : rows) {
      try {
        if (inRowOrder ? metric == Metric.GEO : mapper.time(row) != Times.NONE) {
          fixes.add(new Fix(row, mapper.point(row), mapper.time(row)));
        }
      } catch (BadRecord e) {
        // The main pass reports this row.
      }
    }
    fixes.sort(Comparator.comparingLong(Fix::time));
  }

  boolean areTimed() {
    return !inRowOrder && !fixes.isEmpty();
  }

  /** Groups the rows into tracks by the field. If it is null, all rows form one track. */
  Steps groupBy(@Nullable FieldPath field) {
    Map<@Nullable Object, Fix> last = new HashMap<>();
    QueryPoint origin = QueryPoint.of(metric);
    int count = 0;
    int jumps = 0;
    double length = 0;
    for (Fix fix : fixes) {
      Fix before = last.put(field == null ? null : field.valueIn(fix.row()), fix);
      if (before != null) {
        double step =
            origin.at(before.at().x(), before.at().y()).distance(fix.at().x(), fix.at().y());
        long millis = fix.time() - before.time();
        count++;
        length += step;
        jumps += (inRowOrder ? step > MAX_UNTIMED_METRES : isJump(metric, step, millis)) ? 1 : 0;
      }
    }
    return new Steps(count, jumps, length / Math.max(1, count));
  }

  static boolean isJump(Metric metric, double step, long millis) {
    return metric == Metric.GEO
        ? step > NOISE_METRES + MAX_METRES_PER_MS * millis
        : step > 0 && millis == 0;
  }
}
