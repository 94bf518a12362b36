package io.nearcast.files.rows;

import io.nearcast.files.input.Input;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.fields.RowKind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The rows of one file, which can be read repeatedly. Each format has an implementation. */
public interface RowSource {

  /** Names the format for messages, such as "KML". */
  String format();

  /** Passes rows to the sink until it returns false. */
  void read(Predicate<Row> sink) throws IOException;

  default void readUnchecked(Predicate<Row> sink) {
    try {
      read(sink);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns a table's column names, or null for a format whose rows name their own fields. */
  default @Nullable List<String> columns() {
    return null;
  }

  /** Whether the format defines its times as UTC, whatever time zone the options give. */
  default boolean isUtc() {
    return false;
  }

  static RowSource detect(Input input, RowKind kind, ReadOptions options) throws IOException {
    if (input.workbook().isPresent()) {
      return SheetRows.of(input, kind, options);
    }
    String head = input.head();
    String start = head.stripLeading();
    if (start.isEmpty()) {
      throw new UnusableInput(input.name + ": the file is empty");
    }
    if (kind != RowKind.QUERIES && start.matches("(?s)<[?!\\w].*")) {
      return Xml.gpxOrKmlRows(input, start, kind);
    }
    if (RecorderRows.recognises(start)) {
      return new RecorderRows(input);
    }
    if (JsonRows.recognises(start) || kind == RowKind.QUERIES) {
      return new JsonRows(input, start, kind, options);
    }
    if (start.startsWith("Geolife trajectory")) {
      return CsvRows.geoLife(input);
    }
    return NmeaRows.recognises(start)
        ? new NmeaRows(input)
        : CsvRows.of(input, head, kind, options);
  }
}
