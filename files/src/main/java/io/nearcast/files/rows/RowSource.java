package io.nearcast.files.rows;

import io.nearcast.files.input.Input;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.fields.RowKind;
import java.io.IOException;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A file's rows. It can be read any number of times. */
public interface RowSource {

  String format();

  /** Gives rows to the sink for as long as it returns true. */
  void read(Predicate<Row> sink) throws IOException;

  /** The columns of a table; null for a format whose rows name their own fields. */
  default @Nullable List<String> columns() {
    return null;
  }

  /** Whether the format itself says that its times are UTC. */
  default boolean isUtc() {
    return false;
  }

  /** Tells the format from the content. */
  static RowSource of(Input input, RowKind purpose, ReadOptions options) throws IOException {
    if (input.workbook().isPresent()) {
      return SheetRows.of(input, purpose, options);
    }
    String head = input.head();
    String start = head.stripLeading();
    if (start.isEmpty()) {
      throw new UnusableInput(input.name + ": the file is empty");
    }
    if (purpose != RowKind.QUERIES && start.matches("(?s)<[?!\\w].*")) {
      return Xml.rows(input, start, purpose);
    }
    if (RecorderRows.recognises(start)) {
      return new RecorderRows(input);
    }
    if (JsonRows.recognises(start) || purpose == RowKind.QUERIES) {
      return new JsonRows(input, start, purpose, options);
    }
    if (start.startsWith("Geolife trajectory")) {
      return CsvRows.geoLife(input);
    }
    return NmeaRows.recognises(start)
        ? new NmeaRows(input)
        : CsvRows.of(input, head, purpose, options);
  }
}
