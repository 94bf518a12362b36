package io.nearcast.engine.source;

import io.nearcast.engine.filter.Values;
import io.nearcast.index.Place;
import org.jspecify.annotations.Nullable;

/** Parses and packs headings, which are degrees clockwise from north, or NaN if unknown. */
public final class Headings {
  public static final double NONE = Double.NaN;
  public static final String PROPERTY = "heading";

  private static final int UNITS_PER_DEGREE = 100;

  private Headings() {}

  /** Devices send -1, 511 or null for an unknown heading, so any invalid value gives NaN. */
  public static double of(@Nullable Object value) {
    double degrees = Values.asNumber(value) instanceof Number number ? number.doubleValue() : NONE;
    return degrees >= 0 && degrees <= 360 ? degrees : NONE;
  }

  public static double ofPlace(Place place) {
    return of(place.properties().get(PROPERTY));
  }

  /** The stored form: 0 for none, else 1 + hundredths of a degree, which is precise enough. */
  public static int pack(double heading) {
    return Double.isNaN(heading)
        ? 0
        : 1 + Math.floorMod(Math.round(heading * UNITS_PER_DEGREE), 360 * UNITS_PER_DEGREE);
  }

  public static double unpack(long packed) {
    return packed == 0 ? NONE : (packed - 1.0) / UNITS_PER_DEGREE;
  }
}
