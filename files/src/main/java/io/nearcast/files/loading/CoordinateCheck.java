package io.nearcast.files.loading;

import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.RecordMapper;
import io.nearcast.formats.fields.Role;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * Tells from a whole file's out-of-range rows that it is swapped or projected, in which case the
 * rows that happen to be in range are wrong too.
 */
final class CoordinateCheck {

  private long swappable;
  private long projected;
  private @Nullable Point example;

  /** Takes the location of a row that was out of range. */
  void outOfRange(Point point) {
    double lat = Math.abs(point.y());
    double lon = Math.abs(point.x());
    if (point.y() == 91 || point.x() == 181 || !Double.isFinite(lat + lon)) {
      return; // Such values, as AIS sends for no fix, say nothing of the file.
    }
    if (lat <= 180 && lon <= 90) {
      swappable++;
    } else if (lat > 360 || lon > 360) {
      projected++;
    }
    example = example == null ? point : example;
  }

  /** A few such rows are just bad rows. */
  private static boolean isTypical(long count, long rows) {
    return 2 * count > rows || (count >= 20 && 20 * count >= rows);
  }

  void conclude(String file, long rows, RecordMapper mapper, boolean fromGeometry) {
    if (example == null || mapper.rules().metric() != Metric.GEO) {
      return;
    }
    String such =
        " of "
            + rows
            + " rows, such as lat "
            + BigDecimal.valueOf(example.y()).toPlainString()
            + ", lon "
            + BigDecimal.valueOf(example.x()).toPlainString()
            + ". ";
    if (isTypical(swappable, rows)) {
      String cure =
          fromGeometry
              ? "A geometry lists longitude first; for GeoJSON points, --field lat=/geometry/coordinates/0 --field lon=/geometry/coordinates/1 reads them the other way"
              : "If so, use --field lat="
                  + mapper.name(Role.X)
                  + " --field lon="
                  + mapper.name(Role.Y);
      throw new UnusableInput(
          file + ": latitude and longitude look swapped in " + swappable + such + cure);
    }
    if (2 * projected > rows) {
      throw new UnusableInput(
          file
              + ": the coordinates look projected, not degrees, in "
              + projected
              + such
              + UnusableInput.PROJECTED_CURE
              + (example.y() == Math.rint(example.y())
                  ? ". For degrees times 10,000,000, end the columns' names in E7"
                  : ""));
    }
  }
}
