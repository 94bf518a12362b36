package io.nearcast.app;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Strategy;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Coordinates;
import io.nearcast.formats.Times;
import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.index.Algorithm;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.simulator.Distribution;
import io.nearcast.simulator.Movement;
import java.nio.charset.Charset;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** Reads option values, with errors that say what would do. */
final class Converters {
  private static final Pattern DURATION =
      Pattern.compile("([0-9]{1,9}(?:\\.[0-9]{1,3})?)(ms|s|m|h|d)");
  private static final Map<String, Long> UNIT_MILLIS =
      Map.of("ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);

  private Converters() {}

  static void registerAll(CommandLine line) {
    line.registerConverter(Duration.class, Converters::duration);
    line.registerConverter(
        ZoneId.class,
        text -> named(text, ZoneId::of, "a time zone such as Europe/Helsinki or +02:00"));
    line.registerConverter(
        Charset.class,
        text -> named(text, Charset::forName, "an encoding such as utf-8 or windows-1250"));
    register(line, Metric.class);
    register(line, FeedFormat.class);
    register(line, Algorithm.class);
    register(line, LoadCommand.Kind.class);
    register(line, SimulateCommand.Preset.class);
    register(line, IndexKind.class);
    register(line, Strategy.class);
    register(line, Distribution.class);
    register(line, Movement.class);
    register(line, Times.Order.class);
    register(line, Times.Unit.class);
    register(line, ServiceOptions.Guarantee.class);
  }

  private static <E extends Enum<E>> void register(CommandLine line, Class<E> type) {
    line.registerConverter(type, text -> choice(type, text));
  }

  static <E extends Enum<E>> E choice(Class<E> type, String text) {
    Map<String, E> byName = new LinkedHashMap<>();
    EnumSet.allOf(type)
        .forEach(
            value -> byName.put(value.name().toLowerCase(Locale.ROOT).replace('_', '-'), value));
    E chosen = byName.get(text.toLowerCase(Locale.ROOT));
    if (chosen == null) {
      throw wrong(text, "one of " + String.join(", ", byName.keySet()));
    }
    return chosen;
  }

  private static <T> T named(String text, Function<String, T> lookUp, String wanted) {
    try {
      return lookUp.apply(text);
    } catch (IllegalArgumentException | DateTimeException e) {
      throw wrong(text, wanted);
    }
  }

  static Duration duration(String text) {
    Matcher parts = DURATION.matcher(text);
    if (!parts.matches()) {
      throw wrong(text, "a duration such as 500ms, 30s, 10m, 2h or 7d");
    }
    return Duration.ofMillis(
        Math.round(
            Double.parseDouble(parts.group(1)) * requireNonNull(UNIT_MILLIS.get(parts.group(2)))));
  }

  /** Numbers between commas, such as a location. */
  static double[] numbers(String option, String text, String shape) {
    String[] parts = text.split(",", -1);
    if (parts.length != shape.split(",", -1).length) {
      throw new IllegalArgumentException(
          option + " must be " + shape + ", but is " + BadRecord.quote(text));
    }
    return Arrays.stream(parts)
        .mapToDouble(part -> Coordinates.parse("each part of " + option, part, ""))
        .toArray();
  }

  /** LAT,LON under geo, and otherwise X,Y. */
  static Point point(String option, String text, Metric metric) {
    double[] pair = numbers(option, text, metric == Metric.GEO ? "LAT,LON" : "X,Y");
    Point point =
        metric == Metric.GEO ? Point.latLon(pair[0], pair[1]) : new Point(pair[0], pair[1]);
    try {
      metric.check(point.x(), point.y());
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(option + ": " + e.getMessage(), e);
    }
    return point;
  }

  static double positive(String option, double value) {
    if (!(value > 0 && Double.isFinite(value))) {
      throw new IllegalArgumentException(option + " must be above 0, but is " + value);
    }
    return value;
  }

  private static TypeConversionException wrong(String text, String wanted) {
    return new TypeConversionException(BadRecord.quote(text) + " is not " + wanted);
  }
}
