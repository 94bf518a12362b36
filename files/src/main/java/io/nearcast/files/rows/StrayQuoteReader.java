package io.nearcast.files.rows;

import de.siegmar.fastcsv.reader.CsvParseException;
import io.nearcast.files.input.UnusableInput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Reads the rows of a CSV text in which some quotes may have no partner. */
final class StrayQuoteReader {
  private static final Pattern DECIMALS = Pattern.compile("[0-9][.,][0-9]");

  /** A row with more lines than this may open no further cell that spans lines. */
  private static final int MAX_LINES = 5000;

  private final String file;
  private final Header header;
  private final CsvLines text;
  private final Function<String, List<String>> parser;

  /** The parser splits a record whose quotes are all in pairs. */
  StrayQuoteReader(
      String file, Header header, CsvLines text, Function<String, List<String>> parser) {
    this.file = file;
    this.header = header;
    this.text = text;
    this.parser = parser;
  }

  /** The text starts at this line of the file. */
  void read(long firstLine, Predicate<Row> sink) throws IOException {
    try {
      readAll(firstLine, sink);
    } catch (CsvLines.LineTooLong | CsvParseException e) {
      throw new UnusableInput(
          file + ": a row at or after line " + firstLine + " is too long for a table", e);
    }
  }

  private void readAll(long firstLine, Predicate<Row> sink) throws IOException {
    long number = firstLine;
    for (String first; (first = text.firstLine()) != null; ) {
      List<String> lines = new ArrayList<>(List.of(first));
      boolean stray = false;
      while (text.isOpen()) {
        CsvLines.Rest rest = text.restOfCell();
        stray = isStray(lines, rest, number + lines.size() - 1);
        if (stray) {
          text.putBack(rest.lines());
        } else {
          lines.addAll(rest.lines());
        }
      }
      Row row = header.row(number, cellsOf(String.join("\n", lines), stray));
      if (row != null && !sink.test(row)) {
        return;
      }
      number += lines.size();
    }
  }

  /** Where text follows a closing quote, the header's width decides between the two readings. */
  private List<String> cellsOf(String record, boolean hasStrayQuote) {
    List<String> cells = text.cellsWithStrayQuotes(record);
    return hasStrayQuote || cells.size() == header.columns().size() || record.isEmpty()
        ? cells
        : parser.apply(record);
  }

  /** Whether the quote that these lines leave open is ordinary text. Throws if that is unclear. */
  private boolean isStray(List<String> lines, CsvLines.Rest rest, long number) {
    if (lines.size() > MAX_LINES) {
      throw new UnusableInput(
          file
              + ":"
              + number
              + ": the row has over "
              + MAX_LINES
              + " lines; look for a quote without a partner");
    }
    boolean isRow = header.isWholeRow(text.cellsWithStrayQuotes(String.join("\n", lines)));
    // The cell's last line has the rest of its record, and so may look like a row in any case.
    int judged =
        rest.end() == CsvLines.End.WELL && !isRow ? rest.lines().size() - 1 : rest.lines().size();
    List<List<String>> inner =
        rest.lines().stream()
            .limit(Math.min(judged, Header.MAX_TITLE_LINES))
            .map(text::cellsWithStrayQuotes)
            .toList();
    boolean holdsRows = inner.stream().anyMatch(this::hasPreciseLocation);
    if (rest.end() != CsvLines.End.WELL
        && (holdsRows
            || (isRow
                && (inner.isEmpty()
                    || inner.stream()
                        .anyMatch(cells -> cells.size() >= header.columns().size()))))) {
      return true;
    }
    String start = file + ":" + number + ": a quote opens here and ";
    if (rest.end() == CsvLines.End.NEVER) {
      throw new UnusableInput(start + "is never closed");
    }
    if (holdsRows) {
      throw new UnusableInput(
          start
              + "closes in line "
              + (number + rest.lines().size())
              + ". The lines could be one row or several, so remove either the quotes or the line breaks");
    }
    return false;
  }

  /** Whole numbers do not count, since the lines of an ordinary note may have those too. */
  private boolean hasPreciseLocation(List<String> cells) {
    return header.hasLocation(cells) && DECIMALS.matcher(cells.get(header.locationIndex())).find();
  }
}
