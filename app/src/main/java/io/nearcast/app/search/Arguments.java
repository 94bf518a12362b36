package io.nearcast.app.search;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Coordinates;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Parses the values of options and URL parameters. Errors start with the given name. */
public final class Arguments {
  private Arguments() {}

  public static <T> Optional<T> choice(Class<T> type, String text) {
    return Stream.of(type.getEnumConstants())
        .filter(one -> spelling(one).equalsIgnoreCase(text.replace('_', '-')))
        .findFirst();
  }

  public static String choices(Class<?> type) {
    return Stream.of(type.getEnumConstants())
        .map(Arguments::spelling)
        .collect(Collectors.joining(", ", "one of ", ""));
  }

  private static String spelling(Object constant) {
    return ((Enum<?>) constant).name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Parses as many comma-separated numbers as the shape, such as "LAT,LON", has parts. */
  static double[] numbers(String name, String text, String shape) {
    String[] parts = text.split(",", -1);
    if (parts.length != shape.split(",", -1).length) {
      throw new IllegalArgumentException(
          name + " must be " + shape + ", but is " + BadRecord.quote(text));
    }
    return Arrays.stream(parts)
        .mapToDouble(part -> Coordinates.parse("each part of " + name, part, /* hemispheres= */ ""))
        .toArray();
  }

  public static Point point(String name, String text, Metric metric) {
    double[] pair = numbers(name, text, metric == Metric.GEO ? "LAT,LON" : "X,Y");
    Point point =
        metric == Metric.GEO ? Point.latLon(pair[0], pair[1]) : new Point(pair[0], pair[1]);
    try {
      metric.check(point.x(), point.y());
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(name + ": " + e.getMessage(), e);
    }
    return point;
  }

  public static double positive(String name, double value) {
    if (!(value > 0 && Double.isFinite(value))) {
      throw new IllegalArgumentException(name + " must be above 0, but is " + value);
    }
    return value;
  }
}
