package io.nearcast.files.columns;

import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Times;
import io.nearcast.formats.fields.ColumnNames;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Guesses a file's time field, from its name and from whether its values look like times. */
final class TimeGuess {
  private static final Pattern TIME_OF_DAY =
      Pattern.compile("(?i)\\d{1,2}:\\d{2}(:\\d{2}([.,]\\d+)?)?\\s*([AP]M|Z|[-+][\\d:]+)?");
  private static final Pattern SMALL_NUMBER = Pattern.compile("-?[0-9]{1,8}([.,][0-9]*)?");
  private static final long YEAR_2000 = 946_684_800_000L;
  private static final long MAX_SPAN_MILLIS = Duration.ofDays(5 * 365).toMillis();

  private final FileSample sample;
  private final ColumnRoles roles;

  TimeGuess(FileSample sample, ColumnRoles roles) {
    this.sample = sample;
    this.roles = roles;
  }

  void guess() {
    if (!roles.isExplicit(Role.TIME)) {
      roles.assignUnique(Role.TIME, candidates());
    }
    FieldPath time = roles.get(Role.TIME);
    if (time == null) {
      return;
    }
    if (sample.values(time).anyMatch(TimeGuess::isTimeOfDay)) {
      roles.assignUnique(Role.DATE, roles.byName(Role.DATE));
    }
    if (roles.isExplicit(Role.TIME) || roles.has(Role.DATE)) {
      return;
    }
    if (sample.kind.isTimed()) { // The rows are events, such as positions.
      checkIsFullTime(time);
    } else if (sample.values(time).allMatch(value -> millis(value) == Times.NONE)) {
      roles.set(Role.TIME, null);
    }
  }

  private List<FieldPath> candidates() {
    List<FieldPath> named = roles.byName(Role.TIME);
    List<FieldPath> likely = named.stream().filter(this::holdsTimes).toList();
    if (!likely.isEmpty()) {
      return likely;
    }
    // Rank 0 is a name such as "timestamp", which is trusted whatever the values are.
    if (!sample.kind.isTimed()
        || named.stream().anyMatch(field -> sample.nameRank(field, Role.TIME) == 0)) {
      return named;
    }
    // The best-named field, if any, holds no times. It may be a duration, such as travel_time.
    List<FieldPath> real = roles.unassigned().stream().filter(this::holdsTimes).toList();
    List<FieldPath> dates = named.isEmpty() ? roles.byName(Role.DATE) : List.of();
    return Stream.of(
            sample.bestNamed(real, Role.TIME),
            dates,
            real.stream().filter(this::looksLikeTheTime).toList(),
            named)
        .filter(found -> !found.isEmpty())
        .findFirst()
        .orElse(List.of());
  }

  private boolean holdsTimes(FieldPath field) {
    return sample.mostMatch(
        field,
        value ->
            isTimeOfDay(value)
                || (!SMALL_NUMBER.matcher(value.toString()).matches()
                    && millis(value) != Times.NONE));
  }

  /** Whether the values are dates with a time of day, or recent epoch times close together. */
  private boolean looksLikeTheTime(FieldPath field) {
    if (sample.mostMatch(field, value -> value.toString().contains(":") && !isTimeOfDay(value))) {
      return true;
    }
    LongSummaryStatistics times =
        sample
            .values(field)
            .filter(value -> value instanceof Number || value.toString().matches("[0-9.]+"))
            .mapToLong(TimeGuess::millis)
            .summaryStatistics();
    return sample.nameRank(field, Role.ID) == ColumnNames.UNSUITED
        && times.getMin() > YEAR_2000
        && times.getMin() < times.getMax()
        && times.getMax() <= sample.options.now()
        && times.getMax() - times.getMin() < MAX_SPAN_MILLIS;
  }

  private void checkIsFullTime(FieldPath time) {
    List<FieldPath> dates = roles.byName(Role.DATE);
    if (!dates.isEmpty()
        && sample.values(time).allMatch(value -> value.toString().matches("[0-9]{1,8}"))) {
      String date = dates.get(0).name();
      throw new UnusableInput(
          sample.file
              + ": "
              + BadRecord.quote(time.name())
              + " is too small to be a whole time. If it is the time of day, use --field date="
              + date
              + " --field time="
              + time.name()
              + "; or else --field time="
              + date);
    }
  }

  private static boolean isTimeOfDay(Object value) {
    return TIME_OF_DAY.matcher(value.toString()).matches();
  }

  /** Parses a time with either order of day and month, or returns {@link Times#NONE}. */
  private static long millis(Object value) {
    for (Times.Order order : Times.Order.values()) {
      try {
        return new Times(ZoneOffset.UTC, /* unit= */ null, () -> order)
            .parse(/* field= */ "", value);
      } catch (BadRecord e) {
        // The other order may fit.
      }
    }
    return Times.NONE;
  }
}
