package io.nearcast.files.loading;

import io.nearcast.files.columns.ColumnGuess;
import io.nearcast.files.input.Input;
import io.nearcast.files.input.ReadListener;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.files.rows.Row;
import io.nearcast.files.rows.RowSource;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.RecordMapper;
import io.nearcast.formats.Times;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import io.nearcast.formats.fields.RowKind;
import java.io.IOException;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads one file for {@link FileLoader}: guesses its columns, then visits and counts rows. */
final class FilePass {
  private static final int SAMPLE_ROWS = 1000;
  private static final Pattern ROUNDED = Pattern.compile("[0-9]([.,][0-9]+)?E\\+[0-9]+");
  private static final FieldPath TRACCAR_VALID = FieldPath.parse("/position/valid");

  final Input input;
  final RowSource source;
  final ColumnGuess guess;
  final RecordMapper mapper;

  private final ReadOptions options;
  private final ReadListener listener;
  private final RowKind kind;

  private final CoordinateCheck coordinates = new CoordinateCheck();
  private @Nullable String firstFault;

  long rowCount;

  long skipped;

  FilePass(Input input, RowKind kind, ReadOptions options, ReadListener listener)
      throws IOException {
    this.input = input;
    this.kind = kind;
    this.options = options;
    this.listener = listener;
    source = RowSource.detect(input, kind, options);
    List<Map<String, @Nullable Object>> sample = new ArrayList<>();
    source.read(
        row -> row.fault() != null || (sample.add(row.values()) && sample.size() < SAMPLE_ROWS));
    boolean allSampled = sample.size() < SAMPLE_ROWS;
    guess =
        ColumnGuess.of(
            input.name,
            source.columns(),
            sample,
            test -> allSampled || restMatches(test),
            kind,
            options);
    RecordMapper untimed = new RecordMapper(guess.paths(), options.rules(), Times.ANY_UNIT);
    List<String> sampled =
        sample.stream()
            .flatMap(row -> Stream.ofNullable(untimed.rawTime(row)))
            .map(Object::toString)
            .toList();
    // Times that count up from near 0 get a fixed unit, so that it cannot change as they grow.
    boolean smallCounts =
        !sampled.isEmpty() && sampled.stream().allMatch(time -> time.matches("[0-9]{1,8}"));
    Times.Unit unit =
        options.timeUnit() == null && smallCounts ? Times.Unit.MS : options.timeUnit();
    Times times =
        new Times(
            source.isUtc() ? ZoneOffset.UTC : options.zone(),
            unit,
            new DateOrderDetector(input.name, source, untimed, options.dateOrder(), listener));
    mapper = new RecordMapper(guess.paths(), options.rules(), times);
  }

  private boolean restMatches(Predicate<Map<String, @Nullable Object>> test) {
    long[] seen = {0};
    boolean[] matches = {true};
    source.readUnchecked(
        row -> {
          matches[0] = row.fault() != null || ++seen[0] <= SAMPLE_ROWS || test.test(row.values());
          return matches[0];
        });
    return matches[0];
  }

  /** Passes each row to the action, which throws {@link BadRecord} to have the row skipped. */
  void run(String noun, Consumer<Row> action) throws IOException {
    if (kind != RowKind.QUERIES && !guess.describe().isEmpty()) {
      listener.note(input.name + ": " + source.format() + "; " + guess.describe() + absentRoles());
    }

    input.watched = true; // The listener shows the progress of the next read.
    source.read(
        row -> {
          rowCount++;
          try {
            if (row.fault() != null) {
              throw row.fault();
            }
            guess.normalise(row.values());
            check(row.values());
            action.accept(row);
            if (isDamaged(row.values())) {
              warnOrThrow(
                  row,
                  "the row is used, but \uFFFD stands for its bytes that are not UTF-8 (--encoding names another)");
            }
          } catch (BadRecord e) {
            skip(row, e);
          }
          return true;
        });
    coordinates.checkFile(
        input.name, rowCount, mapper, guess.chosen(Role.X) == null, source.columns() != null);
    if (rowCount == skipped) {
      throw new UnusableInput(
          input.name
              + ": no usable "
              + noun
              + (firstFault == null
                  ? " in it (read as " + source.format() + ")"
                  : " in "
                      + rowCount
                      + (rowCount == 1 ? " row" : " rows")
                      + "; the first fault: "
                      + firstFault));
    }
  }

  /** Whether the value had bytes that are not UTF-8, which were decoded as U+FFFD. */
  private boolean isDamaged(@Nullable Object value) {
    return input.damaged && String.valueOf(value).indexOf('\uFFFD') >= 0;
  }

  /** Rejects a row whose id is garbled or rounded, or whose position is marked as invalid. */
  private void check(Map<String, @Nullable Object> values) {
    if (isDamaged(mapper.value(Role.ID, values))) {
      throw new BadRecord(
          BadRecord.Kind.MALFORMED,
          "the id has bytes that are not UTF-8, unlike the rest (--encoding names another)");
    }
    if (source.columns() != null
        && mapper.value(Role.ID, values) instanceof String id
        && id.indexOf('+') > 0
        && ROUNDED.matcher(id).matches()) {
      throw BadRecord.invalid(
          mapper.name(Role.ID), "written in full, not rounded as a spreadsheet does", id);
    }
    if (kind == RowKind.POSITIONS
        && (Objects.equals(values.get("valid"), false)
            || Objects.equals(TRACCAR_VALID.valueIn(values), false))) {
      throw new BadRecord(BadRecord.Kind.NO_FIX, "the position is marked as not valid");
    }
  }

  void summarise(String noun, String more) {
    long read = rowCount - skipped;
    String text =
        String.format(
            Locale.ROOT, "%s: read %,d %s", input.name, read, read == 1 ? noun : noun + "s");
    if (skipped > 0) {
      text +=
          String.format(
              Locale.ROOT, ", skipped %,d bad %s", skipped, skipped == 1 ? "row" : "rows");
    }
    listener.note(text + more);
  }

  private String absentRoles() {
    String ids =
        guess.chosen(Role.ID) != null
            ? ""
            : kind == RowKind.POSITIONS
                ? "; no id, so all belong to the user " + BadRecord.quote(input.stem())
                : "; no id, so numbered in file order";
    return guess.chosen(Role.TIME) != null || !kind.isTimed()
        ? ids
        : ids + "; no time, so in row order";
  }

  private void skip(Row row, BadRecord fault) {
    if (fault.kind() == BadRecord.Kind.OUT_OF_RANGE) {
      coordinates.addOutOfRange(mapper.uncheckedPoint(row.values()));
    }
    skipped++;
    firstFault = firstFault == null ? "line " + row.line() + ": " + fault.reason() : firstFault;
    warnOrThrow(row, fault.reason());
  }

  void warnOrThrow(Row row, String reason) {
    String text = row.where(input.name) + ": " + reason;
    if (options.strict()) {
      throw new UnusableInput(text);
    }
    listener.warning(text);
  }

  /** Returns the row's validated time. Timed rows need one if their table has a time column. */
  long time(Row row) {
    long time = mapper.time(row.values());
    if (time == Times.NONE && kind.isTimed() && source.columns() != null && mapper.has(Role.TIME)) {
      throw BadRecord.missing(mapper.name(Role.TIME));
    }
    options.rules().checkTime(time, options.now());
    return time;
  }
}
