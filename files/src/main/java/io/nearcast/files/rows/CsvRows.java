package io.nearcast.files.rows;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import io.nearcast.files.columns.ColumnGuess;
import io.nearcast.files.input.Input;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.fields.RowKind;
import io.nearcast.index.Metric;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads CSV and similar delimited text. The header may follow title lines, or be missing. */
final class CsvRows implements RowSource {
  private static final List<Character> SEPARATORS = List.of('\t', ';', '|', ',');
  private static final List<String> GEOLIFE_COLUMNS =
      List.of("lat", "lon", "code", "altitude_ft", "days_since_1899", "date", "time");

  private final Input input;
  private final char separator;
  private final char quote;
  private final Header header;

  private CsvRows(Input input, char separator, char quote, Header header) {
    this.input = input;
    this.separator = separator;
    this.quote = quote;
    this.header = header;
  }

  /** A GeoLife PLT file has six lines of preamble, and no header. */
  static RowSource geoLife(Input input) {
    Header.Cells names = new Header.Cells(/* line= */ 6, GEOLIFE_COLUMNS);
    Header header = Header.named(names, /* locationIndex= */ 0, /* commaSeparated= */ true);
    return new CsvRows(input, ',', '"', header);
  }

  @Override
  public boolean isUtc() {
    return header.names().equals(GEOLIFE_COLUMNS);
  }

  /** Detects the separator and the header from {@code head}, the start of the text. */
  static CsvRows of(Input input, String head, RowKind kind, ReadOptions options) {
    List<String> lines = head.lines().limit(Header.MAX_TITLE_LINES).toList();
    Optional<CsvRows> numbered = withoutHeader(input, head, kind, options);
    // With column numbers given, a first line of data means no header, even if a value such as
    // "X" looks like a name. The last resort is any line above cells that look like locations.
    return numbered
        .filter(table -> table.header.isData(split(lines, 0, table.separator)))
        .or(() -> withNamedHeader(input, lines, kind, options))
        .or(() -> numbered)
        .or(
            () ->
                SEPARATORS.stream()
                    .flatMap(
                        separator ->
                            Header.findAboveLocations(
                                records(head, separator, '"'),
                                /* commaSeparated= */ separator == ',')
                                .map(found -> new CsvRows(input, separator, '"', found))
                                .stream())
                    .max(Comparator.comparingInt(table -> table.header.names().size())))
        .orElseThrow(() -> noHeaderError(input, head, lines, options.rules().metric()));
  }

  /**
   * Finds the header: a line that names the location columns, when split by some separator. A title
   * may name them too, so the last such line before the data wins.
   */
  private static Optional<CsvRows> withNamedHeader(
      Input input, List<String> lines, RowKind kind, ReadOptions options) {
    CsvRows found = null;
    for (int line = 0;
        line < lines.size()
            && (found == null || !found.header.isData(split(lines, line, found.separator)));
        line++) {
      for (char separator : List.of(',', ';', '\t', '|')) {
        Header.Cells cells = split(lines, line, separator);
        int column = ColumnGuess.locationColumn(cells.values(), kind, options);
        if (column >= 0
            && (found == null
                || found.header.line() <= line
                || cells.values().size() > found.header.names().size())) {
          Header header = Header.named(cells, column, /* commaSeparated= */ separator == ',');
          found = new CsvRows(input, separator, '"', header);
        }
      }
    }
    return Optional.ofNullable(found);
  }

  /** Tries to read a table with no header, for options such as {@code --field lat=2}. */
  private static Optional<CsvRows> withoutHeader(
      Input input, String head, RowKind kind, ReadOptions options) {
    return Stream.concat(SEPARATORS.stream(), Stream.of(' '))
        .flatMap(
            separator -> {
              // Tab-separated dumps use no quoting, though a value may start with a quote.
              char quote = separator == '\t' && !head.contains("\"\t\"") ? '\0' : '"';
              return Header.withNumberedColumns(
                  records(head, separator, quote),
                  /* commaSeparated= */ separator == ',',
                  kind,
                  options)
                  .map(found -> new CsvRows(input, separator, quote, found))
                  .stream();
            })
        .findFirst();
  }

  private static UnusableInput noHeaderError(
      Input input, String head, List<String> lines, Metric metric) {
    if (head.indexOf('\0') >= 0) {
      return new UnusableInput(
          input.name
              + ": this is not text, a zip or a workbook, nor any format that Nearcast can name");
    }
    List<Character> likely =
        head.contains("\t")
            ? List.of('\t')
            : SEPARATORS.stream().anyMatch(one -> head.indexOf(one) >= 0)
                ? SEPARATORS
                : List.of(' ');
    // The first separator that gives the widest row wins, so a decimal comma loses to a semicolon.
    Stream<Header.Cells> rows =
        likely.stream()
            .map(
                separator ->
                    IntStream.range(0, lines.size())
                        .mapToObj(line -> split(lines, line, separator))
                        .toList())
            .reduce(List.of(), (a, b) -> Header.width(b) > Header.width(a) ? b : a)
            .stream();
    return Header.noLocationError(input.name, rows, metric);
  }

  private static CsvReader<CsvRecord> open(Reader text, char separator, char quote) {
    return builder(separator, quote).ofCsvRecord(text);
  }

  private static CsvReader.CsvReaderBuilder builder(char separator, char quote) {
    return CsvReader.builder().fieldSeparator(separator).quoteCharacter(quote);
  }

  private static Header.Cells split(List<String> lines, int index, char separator) {
    List<Header.Cells> found = records(lines.get(index), separator, '"');
    return new Header.Cells(index + 1L, found.isEmpty() ? List.of() : found.get(0).values());
  }

  private static List<Header.Cells> records(String head, char separator, char quote) {
    try {
      return open(new StringReader(head), separator, quote).stream()
          .limit(Header.MAX_TITLE_LINES)
          .map(
              record ->
                  new Header.Cells(
                      record.getStartingLineNumber(),
                      record.getFields().stream().map(Header::clean).toList()))
          .toList();
    } catch (CsvParseException e) {
      return List.of();
    }
  }

  @Override
  public String format() {
    return isUtc()
        ? "GeoLife PLT"
        : (separator == '\t' ? "TSV" : separator == ',' ? "CSV" : "CSV with '" + separator + "'")
            + (header.names().isEmpty() ? " without a header" : "");
  }

  @Override
  public List<String> columns() {
    return header.columns();
  }

  @Override
  public void read(Predicate<Row> sink) throws IOException {
    long line = header.line();
    try (BufferedReader text = textAfter(header.line())) {
      for (CsvRecord record :
          builder(separator, quote).acceptCharsAfterQuotes(false).ofCsvRecord(text)) {
        line = header.line() + record.getStartingLineNumber();
        List<String> cells = record.getFields();
        if (spansLines(cells)) {
          readByLine(line, sink);
          return;
        }
        Row row = header.row(line, cells);
        if (row != null && !sink.test(row)) {
          return;
        }
      }
    } catch (UncheckedIOException e) {
      throw e.getCause();
    } catch (CsvParseException e) {
      readByLine(line + 1, sink);
    }
  }

  private BufferedReader textAfter(long lines) throws IOException {
    BufferedReader text = input.text();
    for (long i = 0; i < lines; i++) {
      text.readLine();
    }
    return text;
  }

  private static boolean spansLines(List<String> cells) {
    for (String cell : cells) {
      if (cell.indexOf('\n') >= 0 || cell.indexOf('\r') >= 0) {
        return true;
      }
    }
    return false;
  }

  /** Reads on from the first record that spans lines or has a quote out of place. */
  private void readByLine(long first, Predicate<Row> sink) throws IOException {
    try (BufferedReader text = textAfter(first - 1)) {
      new StrayQuoteReader(
              input.name,
              header,
              new CsvLines(text, separator, quote),
              record ->
                  open(new StringReader(record), separator, quote).iterator().next().getFields())
          .read(first, sink);
    }
  }
}
