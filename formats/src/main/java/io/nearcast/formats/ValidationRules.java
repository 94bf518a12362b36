package io.nearcast.formats;

import io.nearcast.engine.filter.Values;
import io.nearcast.index.Internal;
import io.nearcast.index.Metric;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The rules that decide which locations and times in the input are accepted.
 *
 * @param maxAccuracy the largest error that a position may state, in the metric's unit
 */
@Internal
public record ValidationRules(
    Metric metric, boolean allowNullIsland, Duration maxClockSkew, double maxAccuracy) {
  public static final Duration DEFAULT_CLOCK_SKEW = Duration.ofMinutes(10);

  public static final String ACCURACY = "accuracy";

  public ValidationRules(Metric metric, boolean allowNullIsland, Duration maxClockSkew) {
    this(metric, allowNullIsland, maxClockSkew, Double.POSITIVE_INFINITY);
  }

  public static ValidationRules of(Metric metric) {
    return new ValidationRules(metric, false, DEFAULT_CLOCK_SKEW);
  }

  public static String xName(Metric metric) {
    return metric == Metric.GEO ? "lon" : "x";
  }

  public static String yName(Metric metric) {
    return metric == Metric.GEO ? "lat" : "y";
  }

  /** Adds a location to a JSON object, as lat and lon or as x and y, depending on the metric. */
  public static Map<String, @Nullable Object> putLocation(
      Map<String, @Nullable Object> object, Metric metric, double x, double y) {
    object.putAll(
        metric == Metric.GEO ? Json.object("lat", y, "lon", x) : Json.object("x", x, "y", y));
    return object;
  }

  public void checkRange(double x, double y) {
    try {
      metric.check(x, y);
    } catch (IllegalArgumentException e) {
      throw new BadRecord(BadRecord.Kind.OUT_OF_RANGE, e.getMessage());
    }
  }

  public void checkPoint(double x, double y) {
    checkRange(x, y);
    if (x == 0 && y == 0 && metric == Metric.GEO && !allowNullIsland) {
      throw new BadRecord(
          BadRecord.Kind.NULL_ISLAND,
          "lat and lon are both 0, which means no fix (--allow-null-island accepts it)");
    }
  }

  /**
   * Reads a position's accuracy. Devices that do not know it send nothing, text or -1, which give
   * NaN.
   */
  public static double accuracyOf(@Nullable Object value) {
    return Values.asNumber(value) instanceof Number number && number.doubleValue() >= 0
        ? number.doubleValue()
        : Double.NaN;
  }

  public void checkAccuracy(double accuracy) {
    if (accuracy > maxAccuracy) {
      throw new BadRecord(
          BadRecord.Kind.NO_FIX,
          "accuracy is " + accuracy + ", which is worse than " + maxAccuracy + " (--max-accuracy)");
    }
  }

  /** Whether a time is further in the future than clock skew can explain. */
  public boolean isAhead(long time, long now) {
    return time > now && time - now > maxClockSkew.toMillis();
  }

  public void checkTime(long time, long now) {
    check("time ", time, now);
  }

  public void checkTimestamp(long timestamp, long now) {
    check("the record's timestamp ", timestamp, now);
  }

  private void check(String what, long time, long now) {
    if (isAhead(time, now)) {
      throw new BadRecord(
          BadRecord.Kind.FUTURE,
          what
              + Instant.ofEpochMilli(time)
              + " is more than "
              + maxClockSkew.toSeconds()
              + " s (--max-clock-skew) in the future");
    }
  }
}
