package io.nearcast.files.rows;

import java.io.BufferedReader;
import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads CSV text line by line. A quoted cell may span lines, but so may the text between two quotes
 * that were never meant as a pair, which would swallow the rows between them.
 */
final class CsvLines {
  private static final int MAX_CHARS = 16 << 20;

  private final BufferedReader text;
  private final char separator;
  private final char quote;
  private final Pattern quotedCell;
  private final Deque<String> unread = new ArrayDeque<>();
  private boolean open;

  /** How a quoted cell that spans lines has ended. */
  enum End {
    WELL,
    /** The closing quote has text after it, as the opening quote of another cell has. */
    BEFORE_TEXT,
    NEVER
  }

  /** The further lines that an open cell takes, and how it ends in the last of them. */
  record Rest(List<String> lines, End end) {}

  /** Thrown for a line that is too long to hold. */
  static final class LineTooLong extends IOException {}

  CsvLines(Reader text, char separator, char quote) {
    this.text = new BufferedReader(new BoundedLines(text));
    this.separator = separator;
    this.quote = quote;
    quotedCell =
        Pattern.compile(
            String.format(
                "%1$s((?:[^%1$s]++|%1$s%1$s)*+)%1$s *+(?=%2$s|$)",
                escaped(quote), escaped(separator)));
  }

  private static String escaped(char character) {
    return String.format("\\x%02x", (int) character);
  }

  private static final class BoundedLines extends FilterReader {
    private int length;

    BoundedLines(Reader text) {
      super(text);
    }

    @Override
    public int read(char[] into, int from, int most) throws IOException {
      int count = super.read(into, from, most);
      for (int i = from; i < from + count; i++) {
        length = into[i] == '\n' || into[i] == '\r' ? 0 : length + 1;
      }
      if (length > MAX_CHARS) {
        throw new LineTooLong();
      }
      return count;
    }
  }

  /** Returns the first line of the next record, or null at the end of the text. */
  @Nullable String firstLine() throws IOException {
    String line = readLine();
    open = false;
    if (line != null) {
      scan(line, 0);
    }
    return line;
  }

  private @Nullable String readLine() throws IOException {
    return unread.isEmpty() ? text.readLine() : unread.remove();
  }

  /** Whether the last line ends inside quotes. */
  boolean isOpen() {
    return open;
  }

  /** Reads on to the line in which the open cell ends. That line may open another. */
  Rest restOfCell() throws IOException {
    List<String> lines = new ArrayList<>();
    long chars = 0;
    for (String line; chars < MAX_CHARS && (line = readLine()) != null; ) {
      lines.add(line);
      chars += line.length() + 1;
      int end = closingQuote(line, 0);
      if (end >= 0) {
        int next = line.indexOf(separator, end);
        open = false;
        if (next >= 0) {
          scan(line, next + 1);
        }
        boolean well = line.substring(end + 1, next < 0 ? line.length() : next).isBlank();
        return new Rest(lines, well ? End.WELL : End.BEFORE_TEXT);
      }
    }
    return new Rest(lines, End.NEVER);
  }

  /** The index of the first quote from there on that is not doubled, or -1. */
  private int closingQuote(String line, int from) {
    int at = line.indexOf(quote, from);
    while (at >= 0 && at + 1 < line.length() && line.charAt(at + 1) == quote) {
      at = line.indexOf(quote, at + 2);
    }
    return at;
  }

  private void scan(String line, int from) {
    for (int at = from; at < line.length(); at++) {
      int end = line.charAt(at) == quote ? closingQuote(line, at + 1) : at;
      open = end < 0;
      at = open ? -1 : line.indexOf(separator, end);
      if (at < 0) {
        return;
      }
    }
  }

  /** Splits a record, and takes each quote that does not enclose a whole cell as ordinary text. */
  List<String> cellsWithStrayQuotes(String record) {
    List<String> cells = new ArrayList<>();
    Matcher quoted = quotedCell.matcher(record);
    for (int at = 0, end; at <= record.length(); at = end + 1) {
      if (quoted.region(at, record.length()).lookingAt()) {
        end = quoted.end();
        cells.add(quoted.group(1).replace("" + quote + quote, "" + quote));
      } else {
        end = record.indexOf(separator, at);
        end = end < 0 ? record.length() : end;
        cells.add(record.substring(at, end));
      }
    }
    return cells;
  }

  /** Makes these lines the next to be read, and ends the record before them. */
  void putBack(List<String> lines) {
    open = false;
    for (int i = lines.size() - 1; i >= 0; i--) {
      unread.addFirst(lines.get(i));
    }
  }
}
