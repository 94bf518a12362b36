package io.nearcast.files.rows;

import static java.util.Objects.requireNonNull;

import io.nearcast.files.input.Input;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import io.nearcast.index.Point;
import java.io.BufferedReader;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads an NMEA 0183 log. The RMC, GGA and GLL sentences of one instant, from any talker, become
 * one row. Other sentences and lines are ignored. Only RMC and ZDA carry a date, so the others use
 * the nearest date. If the log has no date at all, its rows have no times.
 */
final class NmeaRows implements RowSource {
  private static final Pattern SENTENCE =
      Pattern.compile("\\$((?!P)[A-Z]{2}(RMC|GGA|GLL|ZDA),[^*$]*+)(?:\\*(.{0,2}))?");
  private static final Pattern ANY_SENTENCE = Pattern.compile("\\$[A-Z]{5},");
  private static final Pattern CLOCK = Pattern.compile("(\\d\\d)(\\d\\d)(\\d\\d)(\\.\\d{1,9})?");
  private static final Pattern DEGREES_AND_MINUTES =
      Pattern.compile("(\\d{0,3})([0-5]\\d(?:\\.\\d+)?)");

  private final Input input;

  /** The content of one sentence. A ZDA has no location, and an invalid fix has a fault. */
  private record Fix(
      @Nullable LocalTime clock,
      @Nullable LocalDate date,
      @Nullable Point at,
      @Nullable BadRecord fault) {
    static Fix bad(@Nullable LocalTime clock, BadRecord.Kind kind, String reason) {
      return new Fix(clock, null, null, new BadRecord(kind, reason));
    }
  }

  NmeaRows(Input input) {
    this.input = input;
  }

  /** Whether at least half of the first lines, not counting comments, hold an NMEA sentence. */
  static boolean recognises(String head) {
    List<String> lines =
        head.lines()
            .filter(
                line ->
                    !line.isBlank()
                        && !line.startsWith("#")
                        && !line.startsWith("!")
                        && !line.startsWith("$P"))
            .limit(20)
            .toList();
    return 2 * lines.stream().filter(line -> ANY_SENTENCE.matcher(line).find()).count()
        >= Math.max(1, lines.size());
  }

  @Override
  public String format() {
    return "NMEA 0183";
  }

  @Override
  public void read(Predicate<Row> sink) throws IOException {
    FixMerger moments = new FixMerger(sink);
    // A first pass finds the first date, for the sentences that come before it.
    eachFix(
        (line, fix) -> {
          moments.last =
              fix.date() == null || fix.clock() == null || fix.fault() != null
                  ? null
                  : fix.date().atTime(fix.clock());
          return moments.last == null;
        });
    if (eachFix(moments::add)) {
      moments.flush();
    }
  }

  /** Merges the sentences of one instant into a row, which is bad if any of them has a fault. */
  private static final class FixMerger {
    final Predicate<Row> sink;
    @Nullable LocalDateTime last; // The latest dated instant, from which the next gets its date.
    @Nullable Fix pending;
    long pendingLine;

    FixMerger(Predicate<Row> sink) {
      this.sink = sink;
    }

    boolean add(long line, Fix fix) {
      Fix before = pending;
      if (before != null && fix.clock() != null && fix.clock().equals(before.clock())) {
        pending =
            new Fix(
                fix.clock(),
                before.date() != null ? before.date() : fix.date(),
                before.at() != null ? before.at() : fix.at(),
                before.fault() != null ? before.fault() : fix.fault());
        return true;
      }
      boolean more = flush();
      pending = fix;
      pendingLine = line;
      return more;
    }

    boolean flush() {
      Fix fix = pending;
      pending = null;
      if (fix == null || fix.fault() != null) {
        return fix == null || sink.test(Row.bad(pendingLine, requireNonNull(fix.fault())));
      }
      if (fix.clock() != null && last != null) {
        LocalDateTime sameDay = last.toLocalDate().atTime(fix.clock());
        last =
            fix.date() != null
                ? fix.date().atTime(fix.clock())
                : sameDay.plusDays(
                    Math.round(Duration.between(sameDay, last).toSeconds() / 86_400.0));
      }
      String time =
          fix.clock() == null || last == null ? null : last.toInstant(ZoneOffset.UTC).toString();
      return fix.at() == null
          || sink.test(
              Row.of(
                  pendingLine,
                  Json.object("lat", fix.at().y(), "lon", fix.at().x(), "time", time)));
    }
  }

  private boolean eachFix(BiPredicate<Long, Fix> action) throws IOException {
    try (BufferedReader text = input.text()) {
      long number = 0;
      for (String line; (line = text.readLine()) != null; ) {
        number++;
        for (Matcher sentence = SENTENCE.matcher(line);
            !line.startsWith("#") && sentence.find(); ) {
          if (!action.test(number, fix(sentence))) {
            return false;
          }
        }
      }
      return true;
    }
  }

  private static Fix fix(Matcher sentence) {
    String type = sentence.group(2);
    String[] f = sentence.group(1).split(",", -1);
    try {
      String checksum = String.format("%02X", sentence.group(1).chars().reduce(0, (a, b) -> a ^ b));
      if (sentence.group(3) != null && !checksum.equalsIgnoreCase(sentence.group(3))) {
        return Fix.bad(
            null, BadRecord.Kind.MALFORMED, "the " + type + " sentence fails its checksum");
      }
      // The two numbers passed to located() are the indexes of the time and of the latitude.
      return switch (type) {
        case "RMC" ->
            located(
                f, 1, 3, f[2].equals("A"), f[9].isEmpty() || !f[2].equals("A") ? null : date(f[9]));
        case "GGA" -> located(f, 1, 2, !f[6].isEmpty() && !f[6].equals("0"), null);
        case "GLL" -> located(f, 5, 1, f[6].strip().equals("A"), null);
        default ->
            new Fix(
                clock(f[1]),
                f[4].isEmpty()
                    ? null
                    : LocalDate.of(
                        Integer.parseInt(f[4]), Integer.parseInt(f[3]), Integer.parseInt(f[2])),
                null,
                null);
      };
    } catch (BadRecord e) {
      return new Fix(null, null, null, e);
    } catch (IndexOutOfBoundsException | NumberFormatException | DateTimeException e) {
      return Fix.bad(
          null,
          BadRecord.Kind.MALFORMED,
          "the " + type + " sentence is cut short, or has a date or time that does not exist");
    }
  }

  private static Fix located(
      String[] f, int clockAt, int latAt, boolean valid, @Nullable LocalDate date) {
    if (!valid) {
      return Fix.bad(clock(f[clockAt]), BadRecord.Kind.NO_FIX, "the receiver had no fix");
    }
    return new Fix(
        clock(f[clockAt]),
        date,
        Point.latLon(
            degrees(f[latAt], f[latAt + 1], "N", "S"),
            degrees(f[latAt + 2], f[latAt + 3], "E", "W")),
        null);
  }

  private static double degrees(String value, String side, String positive, String negative) {
    Matcher parts = DEGREES_AND_MINUTES.matcher(value);
    if (!parts.matches() || !(side.equals(positive) || side.equals(negative))) {
      throw BadRecord.invalid(
          "a coordinate",
          "degrees and minutes with " + positive + " or " + negative,
          value + "," + side);
    }
    return (side.equals(positive) ? 1 : -1)
        * (Integer.parseInt("0" + parts.group(1)) + Double.parseDouble(parts.group(2)) / 60);
  }

  private static @Nullable LocalTime clock(String value) {
    return value.isEmpty()
        ? null
        : LocalTime.parse(CLOCK.matcher(value).replaceFirst("$1:$2:$3$4").replace(":60", ":59"));
  }

  /** Parses DDMMYY. The year is taken to be 1980 or later, which is when GPS time began. */
  private static LocalDate date(String value) {
    int year = Integer.parseInt(value.substring(4));
    return LocalDate.of(
        year + (year < 80 ? 2000 : 1900),
        Integer.parseInt(value.substring(2, 4)),
        Integer.parseInt(value.substring(0, 2)));
  }
}
