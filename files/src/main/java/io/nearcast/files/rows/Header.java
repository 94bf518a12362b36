package io.nearcast.files.rows;

import io.nearcast.files.columns.LocationAdvice;
import io.nearcast.files.columns.LocationText;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.fields.ColumnNames;
import io.nearcast.formats.fields.Role;
import io.nearcast.formats.fields.RowKind;
import io.nearcast.index.Metric;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The header of a CSV file or sheet, which turns cells into rows. Empty cells count as absent.
 *
 * @param line the header's line number, or 0 if the table has no header
 * @param names the column names as written; empty if the table has no header
 * @param columns a unique name for each column, or its number if the table has no header
 * @param locationIndex the index of a column that holds the location or one of its coordinates
 */
record Header(
    long line,
    List<String> names,
    List<String> columns,
    int locationIndex,
    boolean commaSeparated) {
  /** How many rows are searched for the header. Parameters named {@code head} hold these rows. */
  static final int MAX_TITLE_LINES = 50;

  private static final Pattern LOOKS_LIKE_COORDINATES =
      Pattern.compile("^\\W*[0-9]|[0-9] -?[0-9]|[0-9][.,][0-9]");
  private static final Pattern COMMA_DECIMAL = Pattern.compile("[-+]?[0-9]+,[0-9]+");
  private static final Pattern COORDINATE = Pattern.compile("[-+]?[0-9]+([.,][0-9]+)?");

  record Cells(long line, List<String> values) {
    String get(int index) {
      return index < values.size() ? values.get(index) : "";
    }
  }

  static Header named(Cells cells, int locationIndex, boolean commaSeparated) {
    return new Header(
        cells.line(), cells.values(), uniqueNames(cells.values()), locationIndex, commaSeparated);
  }

  /** Finds the header above the first cell that holds a geometry or a pair of coordinates. */
  static Optional<Header> findAboveLocations(List<Cells> head, boolean commaSeparated) {
    for (int i = 1; i < head.size(); i++) {
      for (int column = 0; column < head.get(i).values().size(); column++) {
        if (LocationText.isLocation(head.get(i).get(column))) {
          int locationIndex = column;
          int width = head.get(i).values().size();
          return head.subList(0, i).stream()
              .filter(
                  above -> above.values().size() >= width && !above.get(locationIndex).isEmpty())
              .findFirst()
              .filter(above -> !LocationText.isLocation(above.get(locationIndex)))
              .map(above -> named(above, locationIndex, commaSeparated));
        }
      }
    }
    return Optional.empty();
  }

  /**
   * Numbers the columns, if options give the location by number and at least half of the rows have
   * a location there.
   */
  static Optional<Header> withNumberedColumns(
      List<Cells> head, boolean commaSeparated, RowKind kind, ReadOptions options) {
    List<Integer> at =
        options.fields().forScope(kind.scope()).stream()
            .filter(
                choice ->
                    List.of(Role.X, Role.Y, Role.GEOMETRY).contains(choice.role())
                        && choice.column().matches("[1-9][0-9]{0,3}(\\[[12]])?"))
            .map(choice -> Integer.parseInt(choice.column().replaceFirst("\\[.*", "")) - 1)
            .toList();
    long fitting =
        head.stream().filter(row -> at.stream().map(row::get).allMatch(Header::isLocation)).count();
    int width = width(head);
    return at.isEmpty() || fitting == 0 || 2 * fitting < head.size()
        ? Optional.empty()
        : Optional.of(
            new Header(
                0,
                List.of(),
                IntStream.rangeClosed(1, width).mapToObj(Integer::toString).toList(),
                at.get(0),
                commaSeparated));
  }

  /** The number of cells in the widest row. */
  static int width(List<Cells> rows) {
    return rows.stream().mapToInt(row -> row.values().size()).max().orElse(0);
  }

  private static boolean isLocation(String cell) {
    return COORDINATE.matcher(cell).matches() || LocationText.isLocation(cell);
  }

  static UnusableInput noLocationError(String file, Stream<Cells> rows, Metric metric) {
    List<List<String>> all = rows.map(Cells::values).toList();
    List<String> cells = all.stream().reduce(List.of(), (a, b) -> b.size() > a.size() ? b : a);
    boolean isData =
        cells.stream().filter(COORDINATE.asMatchPredicate()).count() >= 2
            || cells.stream().anyMatch(LocationText::isLocation);
    Map<String, List<String>> values = new LinkedHashMap<>();
    List<String> names = uniqueNames(cells);
    for (int i = 0; i < cells.size(); i++) {
      int column = i;
      values.put(
          isData ? Integer.toString(i + 1) : names.get(i),
          all.stream()
              .filter(row -> row.size() == cells.size())
              .skip(isData ? 0 : 1)
              .map(row -> row.get(column))
              .toList());
    }
    return LocationAdvice.noLocationError(
        file,
        IntStream.range(0, cells.size())
            .mapToObj(i -> (isData ? (i + 1) + ": " : "") + BadRecord.quote(cells.get(i)))
            .toList(),
        values,
        metric);
  }

  /** Gives unnamed and repeated columns unique names, so that no cell is lost. */
  private static List<String> uniqueNames(List<String> header) {
    Set<String> names = new LinkedHashSet<>();
    for (String cell : header) {
      String name =
          cell.isEmpty()
              ? "column " + (names.size() + 1)
              : cell.equalsIgnoreCase("deleted") ? "deleted" : cell; // Marks deletions.
      while (!names.add(name)) {
        name = name + ColumnNames.REPEAT_MARK;
      }
    }
    return List.copyOf(names);
  }

  /** Whether the location cell seems to hold coordinates, unlike a title or a note. */
  boolean isData(Cells cells) {
    return LOOKS_LIKE_COORDINATES.matcher(cells.get(locationIndex)).find();
  }

  boolean isWholeRow(List<String> cells) {
    return cells.size() >= columns.size() && hasLocation(cells);
  }

  boolean hasLocation(List<String> cells) {
    return cells.size() > locationIndex && isLocation(clean(cells.get(locationIndex)));
  }

  /** Strips a cell's padding, and any quotes that the padding hid from the CSV parser. */
  static String clean(String cell) {
    int from = 0;
    int to = cell.length();
    while (from < to && isPadding(cell.charAt(from))) {
      from++;
    }
    while (from < to && isPadding(cell.charAt(to - 1))) {
      to--;
    }
    if (from > 0 && to - from > 1 && cell.charAt(from) == '"' && cell.charAt(to - 1) == '"') {
      return cell.substring(from + 1, to - 1).replace("\"\"", "\"");
    }
    return cell.substring(from, to);
  }

  private static boolean isPadding(char c) {
    return c <= ' ' || c == '\u00A0' || c == '\uFEFF' || c == '\u200B';
  }

  /** Converts cells to a row. Returns null for an empty row or a repeat of the header. */
  @Nullable Row row(long rowLine, List<String> cells) {
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    boolean decimalCommas =
        locationIndex < cells.size() && isCommaDecimal(clean(cells.get(locationIndex)));
    for (int i = 0; i < cells.size(); i++) {
      String cell = clean(cells.get(i));
      if (cell.isEmpty()) {
        continue;
      }
      if (i >= columns.size()) {
        return Row.bad(
            rowLine,
            new BadRecord(
                BadRecord.Kind.MALFORMED,
                "the row has "
                    + cells.size()
                    + " cells, but the "
                    + (names.isEmpty() ? "first rows have " : "header has ")
                    + columns.size()));
      }
      values.put(
          columns.get(i), decimalCommas && isCommaDecimal(cell) ? cell.replace(',', '.') : cell);
    }
    boolean isHeader =
        !names.isEmpty() && names.get(locationIndex).equals(values.get(columns.get(locationIndex)));
    return values.isEmpty() || isHeader ? null : Row.of(rowLine, values);
  }

  /** In a comma-separated file, "1,234" is not a decimal, as the comma may mark thousands. */
  private boolean isCommaDecimal(String cell) {
    int comma = cell.indexOf(',');
    return comma > 0
        && (!commaSeparated || cell.length() - comma != 4)
        && COMMA_DECIMAL.matcher(cell).matches();
  }
}
