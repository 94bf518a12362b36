package io.nearcast.files.rows;

import static java.util.Objects.requireNonNull;

import io.nearcast.files.columns.ColumnGuess;
import io.nearcast.files.input.Input;
import io.nearcast.files.input.PartSelection;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.fields.RowKind;
import java.io.File;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ExcelReaderException;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Sheet;
import org.jspecify.annotations.Nullable;

/** Reads one sheet of an Excel workbook. A formula yields the value that was saved with it. */
final class SheetRows implements RowSource {
  private static final ReadingOptions WITH_FORMATS =
      new ReadingOptions(/* withCellFormat= */ true, /* cellInErrorIfParseError= */ true);
  private static final ReadingOptions WITHOUT_FORMATS = new ReadingOptions(false, true);

  /** The library's error message for a workbook without styles, which the standard allows. */
  private static final String NO_STYLES_ERROR = "null not found";

  private static final String ISO_DATE_ERROR = "Unknown cell type : d";

  /** Matches the parts of a number format that are not placeholders, such as quoted text. */
  private static final Pattern LITERAL =
      Pattern.compile("\"[^\"]*\"|\\[[^]]*]|[\\\\_*].|(?i)general");

  private static final Pattern DATE_PART = Pattern.compile("(?i)[dmyhs]");

  private final Input input;
  private final String sheet;
  private final Header header;

  private interface Job<T> {
    T run(ReadableWorkbook book) throws IOException;
  }

  private SheetRows(Input input, String sheet, Header header) {
    this.input = input;
    this.sheet = sheet;
    this.header = header;
  }

  static SheetRows of(Input input, RowKind kind, ReadOptions options) throws IOException {
    Map<String, List<Header.Cells>> heads = withBook(input, SheetRows::heads);
    Map<String, Header> headers = new LinkedHashMap<>();
    options
        .parts()
        .selectFrom(heads.keySet())
        .ifPresent(name -> heads.keySet().retainAll(Set.of(name)));
    heads.forEach(
        (name, head) -> header(head, kind, options).ifPresent(found -> headers.put(name, found)));
    if (headers.isEmpty()) {
      throw Header.noLocationError(
          input.name, heads.values().stream().flatMap(List::stream), options.rules().metric());
    }
    String sheet =
        PartSelection.onlyOrThrow(
            input.name, "sheets with locations", List.copyOf(headers.keySet()));
    return new SheetRows(input, sheet, requireNonNull(headers.get(sheet)));
  }

  private static Map<String, List<Header.Cells>> heads(ReadableWorkbook book) throws IOException {
    Map<String, List<Header.Cells>> heads = new LinkedHashMap<>();
    for (Sheet one : book.getSheets().toList()) {
      try (Stream<Header.Cells> rows = cells(one)) {
        heads.put(one.getName(), rows.limit(Header.MAX_TITLE_LINES).toList());
      }
    }
    return heads;
  }

  /** Finds the header by its names or by the locations below it, or else numbers the columns. */
  private static Optional<Header> header(
      List<Header.Cells> head, RowKind kind, ReadOptions options) {
    Header found = null;
    for (int i = 0; i < head.size() && (found == null || !found.isData(head.get(i))); i++) {
      int column = ColumnGuess.locationColumn(head.get(i).values(), kind, options);
      found = column < 0 ? found : Header.named(head.get(i), column, /* commaSeparated= */ false);
    }
    Optional<Header> named = Optional.ofNullable(found);
    Optional<Header> numbered =
        Header.withNumberedColumns(head, /* commaSeparated= */ false, kind, options);
    return numbered
        .filter(one -> one.isData(head.get(0)))
        .or(() -> named)
        .or(() -> numbered)
        .or(() -> Header.findAboveLocations(head, /* commaSeparated= */ false));
  }

  private static <T> T withBook(Input input, Job<T> job) throws IOException {
    try (ReadableWorkbook book = open(input.workbook().orElseThrow().toFile())) {
      return job.run(book);
    } catch (UnusableInput e) {
      throw e;
    } catch (RuntimeException e) {
      if (ISO_DATE_ERROR.equals(e.getMessage())) {
        throw new UnusableInput(
            input.name
                + ": its dates are in the form of Strict Open XML, which cannot be read; save it as an ordinary Excel workbook or as CSV",
            e);
      }
      // The library reports damage by exceptions of many kinds.
      throw new UnusableInput(input.name + ": the workbook is damaged (" + e + ")", e);
    }
  }

  private static ReadableWorkbook open(File file) throws IOException {
    try {
      return new ReadableWorkbook(file, WITH_FORMATS);
    } catch (ExcelReaderException e) {
      // Styles that are declared but missing mean damage: dates would be read as numbers.
      if (!NO_STYLES_ERROR.equals(e.getMessage())) {
        throw e;
      }
      return new ReadableWorkbook(file, WITHOUT_FORMATS);
    }
  }

  /** A row may omit its number, in which case it follows the previous row. */
  private static Stream<Header.Cells> cells(Sheet sheet) throws IOException {
    AtomicLong line = new AtomicLong();
    return sheet
        .openStream()
        .map(
            row ->
                new Header.Cells(
                    line.updateAndGet(last -> Math.max(last + 1, row.getRowNum())),
                    row.stream().map(SheetRows::text).map(Header::clean).toList()));
  }

  private static String text(@Nullable Cell cell) {
    Object value = cell == null ? null : cell.getValue();
    if (cell == null || value == null) {
      return "";
    }
    if (!(value instanceof BigDecimal number)) {
      return value.toString();
    }
    String format =
        LITERAL.matcher(Objects.toString(cell.getDataFormatString(), "")).replaceAll("");
    if (DATE_PART.matcher(format).find() && number.signum() >= 0) {
      LocalDateTime time = cell.asDate();
      return number.doubleValue() < 1
          ? time.format(DateTimeFormatter.ISO_LOCAL_TIME)
          : format.matches("(?i)[^hs]*")
              ? time.toLocalDate().toString()
              : time.format(DateTimeFormatter.ISO_LOCAL_DATE_TIME);
    }
    // The file has 50.000999999999998 where the sheet shows 50.001.
    String plain = BigDecimal.valueOf(number.doubleValue()).stripTrailingZeros().toPlainString();
    return format.matches("0+") && plain.matches("[0-9]+")
        ? "0".repeat(Math.max(0, format.length() - plain.length())) + plain
        : plain;
  }

  @Override
  public String format() {
    return "the sheet " + BadRecord.quote(sheet);
  }

  @Override
  public List<String> columns() {
    return header.columns();
  }

  @Override
  public void read(Predicate<Row> sink) throws IOException {
    withBook(
        input,
        book -> {
          try (Stream<Header.Cells> rows = cells(book.findSheet(sheet).orElseThrow())) {
            return rows.filter(cells -> cells.line() > header.line())
                .map(cells -> header.row(cells.line(), cells.values()))
                .filter(Objects::nonNull)
                .allMatch(sink);
          }
        });
  }
}
