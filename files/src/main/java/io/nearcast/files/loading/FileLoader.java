package io.nearcast.files.loading;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.source.Headings;
import io.nearcast.engine.source.SegmentSpeed;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.files.columns.JumpCheck;
import io.nearcast.files.input.Input;
import io.nearcast.files.input.ReadListener;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.Limits;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.RecordMapper;
import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import io.nearcast.formats.fields.RowKind;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads whole files of places, positions and queries, and returns their rows in time order. Nothing
 * is returned from a file that turns out to be ambiguous, so no misread row is ever acted on. The
 * name "-" means standard input.
 */
public final class FileLoader {
  private final ReadOptions options;
  private final ReadListener listener;
  private final Set<FieldChoices.Choice> appliedOptions = new HashSet<>();
  private boolean withRecordLimits;
  private String idPrefix = "";
  private long placesWithoutId;
  private long placeRows;
  private long skippedRows;

  /** A user's queries, with the time at which they apply or {@link Times#NONE}. */
  public record TimedQueries(
      QueriesRecord record, long time, Map<String, @Nullable Object> asWritten) {}

  private interface Job<T> {
    void run(T file) throws IOException;
  }

  public FileLoader(ReadOptions options, ReadListener listener) {
    this.options = options;
    this.listener = listener;
  }

  /** Makes the loader treat a place that is too large for a Kafka record as a bad row. */
  public FileLoader withRecordLimits() {
    withRecordLimits = true;
    return this;
  }

  public FileLoader withIdPrefix(String prefix) {
    idPrefix = prefix;
    return this;
  }

  public long placesWithoutId() {
    return placesWithoutId;
  }

  public long skippedRows() {
    return skippedRows;
  }

  public void rejectUnusedOptions() {
    options.parts().checkAllMatched();
    if (!options.fields().properties().isEmpty()) {
      throw new UnusableInput(
          "--field property= is for topics; from a file, every other column is a property");
    }
    for (FieldChoices.Choice choice : options.fields().all()) {
      if (!appliedOptions.contains(choice)) {
        throw new UnusableInput(
            "--field "
                + choice.text()
                + ": no input has the column or field "
                + BadRecord.quote(choice.column()));
      }
    }
  }

  public PositionTable positions(List<String> files) {
    PositionTable table = new PositionTable();
    eachFile(
        files,
        RowKind.POSITIONS,
        pass -> {
          int first = table.size();
          FieldPath heading = pass.guess.headingField();
          JumpCheck jumps = pass.guess.jumpCheck();
          FieldPath accuracyField = pass.guess.accuracyField();
          String defaultUser = pass.guess.chosen(Role.ID) == null ? pass.input.stem() : null;
          pass.run(
              "position",
              row -> {
                String id = pass.mapper.id(row.values());
                String user = id != null ? id : Ids.of(pass.mapper.name(Role.ID), defaultUser);
                // The table stores a user who leaves as a position with NaN coordinates.
                Point at =
                    RecordMapper.isDeleted(row.values())
                        ? new Point(Double.NaN, Double.NaN)
                        : pass.mapper.point(row.values());
                double accuracy =
                    Double.isNaN(at.x())
                        ? Double.NaN
                        : ValidationRules.accuracyOf(accuracyField.valueIn(row.values()));
                options.rules().checkAccuracy(accuracy);
                long time = pass.time(row);
                jumps.add(user, at, time);
                table.add(
                    user,
                    at.x(),
                    at.y(),
                    time,
                    heading == null ? Headings.NONE : Headings.of(heading.valueIn(row.values())),
                    accuracy);
              });
          jumps.warning().ifPresent(listener::warning);
          table.fillTimes(first);
          pass.summarise("position", "");
        });
    table.stableSortByTime();
    return table;
  }

  /** Reads a set of places. An id that is repeated with the same time causes a warning. */
  public List<PlaceRecord> places(List<String> files) {
    return places(files, RowKind.PLACES);
  }

  /** Reads changes to places. A row without a time takes the time of the previous row. */
  public List<PlaceRecord> placeUpdates(List<String> files) {
    return places(files, RowKind.PLACE_UPDATES);
  }

  private List<PlaceRecord> places(List<String> files, RowKind kind) {
    List<PlaceRecord> records = new ArrayList<>();
    Map<String, PlaceRecord> latest = new HashMap<>();
    eachFile(files, kind, pass -> readPlaces(pass, kind == RowKind.PLACES, records, latest));
    records.sort(Comparator.comparingLong(PlaceRecord::time));
    return records;
  }

  /** Reads one file, of places if {@code initial} is true, or else of changes to places. */
  private void readPlaces(
      FilePass pass, boolean initial, List<PlaceRecord> records, Map<String, PlaceRecord> latest)
      throws IOException {
    long before = placeRows;
    long[] duplicates = {0};
    long[] lastTime = {Times.NONE};
    pass.run(
        "place",
        row -> {
          String id = pass.mapper.id(row.values());
          if (id == null
              && (RecordMapper.isDeleted(row.values())
                  || (pass.source.columns() != null && pass.mapper.has(Role.ID)))) {
            throw BadRecord.missing(pass.mapper.name(Role.ID));
          }
          PlaceRecord read =
              pass.mapper.place(
                  id != null ? id : Long.toString(before + pass.rowCount), row.values());
          long time = pass.time(row);
          lastTime[0] = time != Times.NONE || initial ? time : lastTime[0];
          PlaceRecord record = read.withTime(lastTime[0]).withIdPrefix(idPrefix);
          PlaceRecord earlier = initial ? latest.put(record.id(), record) : null;
          if (earlier != null
              && earlier.time() == record.time()
              && earlier.place() != null
              && record.place() != null) {
            duplicates[0]++;
            pass.warnOrThrow(
                row,
                "duplicate place id "
                    + BadRecord.quote(record.id())
                    + "; this row replaces the earlier one");
          }
          if (withRecordLimits && record.place() != null && !record.place().isPoint()) {
            Limits.checkRecord(requireNonNull(record.encode(options.rules().metric())));
          }
          records.add(record);
          placesWithoutId += id == null ? 1 : 0;
        });
    placeRows += pass.rowCount;
    pass.summarise(
        initial ? "place" : "place update",
        duplicates[0] == 0 ? "" : ", " + duplicates[0] + " with a duplicate id");
  }

  /** Reads points to search from, in file order. A point without an id gets its row number. */
  public List<Place> points(List<String> files) {
    List<Place> points = new ArrayList<>();
    long[] before = {0};
    eachFile(
        files,
        RowKind.POINTS,
        pass -> {
          pass.run(
              "point",
              row ->
                  points.add(
                      Place.of(
                          Objects.toString(
                              pass.mapper.id(row.values()),
                              Long.toString(before[0] + pass.rowCount)),
                          pass.mapper.point(row.values()))));
          before[0] += pass.rowCount;
          pass.summarise("point", "");
        });
    return points;
  }

  public List<TimedQueries> queries(List<String> files, int defaultK) {
    List<TimedQueries> records = new ArrayList<>();
    eachFile(
        files,
        RowKind.QUERIES,
        pass -> {
          pass.run(
              "queries record",
              row ->
                  records.add(
                      new TimedQueries(
                          QueriesRecord.of(
                              Ids.of("id", row.values().get("id")), row.values(), defaultK),
                          pass.time(row),
                          row.values())));
          pass.summarise("queries record", "");
        });
    records.sort(Comparator.comparingLong(TimedQueries::time));
    return records;
  }

  /** Reads car speeds, and leaves out those whose segments the network lacks. */
  public List<SegmentSpeed> speeds(String file, TravelNetwork network) {
    List<SegmentSpeed> speeds = new ArrayList<>();
    eachInput(
        List.of(file),
        RowKind.POINTS,
        input -> speeds.addAll(new SpeedsFile(input, listener).read(network)));
    return speeds;
  }

  private void eachFile(List<String> files, RowKind kind, Job<FilePass> job) {
    eachInput(
        files,
        kind,
        input -> {
          FilePass pass = new FilePass(input, kind, options, listener);
          appliedOptions.addAll(pass.guess.appliedOptions());
          job.run(pass);
          skippedRows += pass.skipped;
        });
  }

  private void eachInput(List<String> files, RowKind kind, Job<Input> job) {
    for (String file : files) {
      try (Input input = Input.open(file, kind, options, listener)) {
        job.run(input);
      } catch (NoSuchFileException | InvalidPathException e) {
        throw new UnusableInput(file + ": no such file", e);
      } catch (AccessDeniedException e) {
        throw new UnusableInput(file + ": no permission to read it", e);
      } catch (IOException | UncheckedIOException e) {
        Throwable cause = e instanceof UncheckedIOException ? e.getCause() : e;
        throw new UnusableInput(
            file
                + ": cannot be read: "
                + (cause instanceof EOFException
                    ? "the packed data is cut short"
                    : String.valueOf(requireNonNull(cause).getMessage())),
            e);
      }
    }
  }
}
