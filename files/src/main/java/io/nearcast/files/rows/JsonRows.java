package io.nearcast.files.rows;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import io.nearcast.files.input.Input;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import io.nearcast.formats.fields.RowKind;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads JSON Lines and JSON documents. Lists are streamed, so they may be of any size. */
final class JsonRows implements RowSource {
  private static final Pattern START =
      Pattern.compile("(?m)^\\x1e?[ \\t]*+(\\{\\s*+[\"}]|\\[\\s*+([{\\[\\]\"]|-?[0-9.]++\\s*+,))");
  private static final Pattern MONGO = Pattern.compile("\"\\$(oid|date|uuid|number)");

  private final Input input;
  private final boolean byLine;
  private final List<String> path;

  /** Whether the list holds one user's positions, and an object around it has that user's id. */
  private final boolean hasOwner;

  private final JsonListReader list;

  private interface DocumentReader {
    /** Returns whether to go on. {@code ahead} is a second parser, to find the user id first. */
    boolean read(JsonParser parser, @Nullable JsonParser ahead, LongSupplier line)
        throws IOException;
  }

  JsonRows(Input input, String head, RowKind kind, ReadOptions options) throws IOException {
    this.input = input;
    byLine = isLines(head);
    boolean mongo = MONGO.matcher(head).find();
    JsonListFinder lists = new JsonListFinder(input, mongo, kind, options);
    eachValue(/* readAhead= */ false, (parser, ahead, line) -> lists.sample(parser), bad -> true);
    path = kind == RowKind.QUERIES ? List.of() : lists.choose();
    hasOwner = lists.hasOwner(path);
    list = new JsonListReader(input.name, path, mongo, options.rules().metric());
  }

  /** Checks the first three lines, because the first one may be broken. */
  static boolean recognises(String head) {
    return START.matcher(head.lines().limit(3).collect(Collectors.joining("\n"))).find();
  }

  /** Detects JSON Lines, which can resume after a syntax error but cannot stream a long line. */
  private boolean isLines(String head) throws IOException {
    String first = head.lines().findFirst().orElse("").strip();
    // The first line starts a document if it opens a list of rows, a FeatureCollection or a block.
    if (first.matches("(?s)\\[\\s*+([{\\[].*)?|.*[{\\[]")
        || first.matches("(?s)\\{.{0,200}\"features\"\\s*+:\\s*+\\[\\s*+\\{.*\"Feature\".*")) {
      return false;
    }
    try (BufferedReader text = input.text();
        JsonParser parser = Json.FACTORY.createParser(text)) {
      long start = 0;
      try {
        parser.nextToken();
        start = parser.currentLocation().getLineNr();
        parser.skipChildren();
        return parser.currentLocation().getLineNr() == start
            && parser.nextToken() != null
            && parser.currentLocation().getLineNr() > start;
      } catch (JsonProcessingException e) {
        return start == 0 || parser.currentLocation().getLineNr() <= start + 1;
      }
    }
  }

  @Override
  public String format() {
    return (byLine ? "JSON Lines" : "JSON")
        + (path.isEmpty() || path.equals(List.of("features"))
            ? ""
            : ", the list " + BadRecord.quote(JsonListFinder.name(path)));
  }

  @Override
  public void read(Predicate<Row> sink) throws IOException {
    eachValue(
        hasOwner,
        (parser, ahead, line) -> {
          Map<String, @Nullable Object> owners =
              ahead == null ? Map.of() : list.readOwnerIds(ahead);
          long start = line.getAsLong();
          return list.read(
              parser,
              owners,
              (item, values, fault) ->
                  sink.test(new Row(item == 0 ? start : line.getAsLong(), item, values, fault)));
        },
        sink);
  }

  private void eachValue(boolean readAhead, DocumentReader document, Predicate<Row> bad)
      throws IOException {
    try (BufferedReader text = input.text()) {
      if (byLine) {
        eachLine(text, readAhead, document, bad);
      } else {
        eachDocument(text, readAhead, document);
      }
    }
  }

  private void eachLine(
      BufferedReader text, boolean readAhead, DocumentReader document, Predicate<Row> bad)
      throws IOException {
    long count = 0;
    boolean more = true;
    for (String raw; more && (raw = text.readLine()) != null; ) {
      long number = ++count;
      // Concatenated files keep their BOMs. strip() also removes GeoJSON's record separator.
      String line = (raw.startsWith("\uFEFF") ? raw.substring(1) : raw).strip();
      if (line.isEmpty() || line.equals("\u001a")) {
        continue;
      }
      try (JsonParser parser = Json.FACTORY.createParser(line);
          JsonParser ahead = readAhead ? Json.FACTORY.createParser(line) : null) {
        while (more && next(parser, ahead)) {
          more = document.read(parser, ahead, () -> number);
        }
      } catch (JsonProcessingException e) {
        more = bad.test(Row.bad(number, Json.malformed(e)));
      }
    }
  }

  private void eachDocument(Reader text, boolean readAhead, DocumentReader document)
      throws IOException {
    try (JsonParser parser = Json.FACTORY.createParser(text);
        JsonParser ahead = readAhead ? Json.FACTORY.createParser(input.text()) : null) {
      try {
        boolean more = true;
        while (more && next(parser, ahead)) {
          more = document.read(parser, ahead, () -> parser.currentTokenLocation().getLineNr());
        }
      } catch (JsonProcessingException e) {
        JsonLocation at = Objects.requireNonNullElse(e.getLocation(), parser.currentLocation());
        throw new UnusableInput(
            input.name
                + ":"
                + at.getLineNr()
                + ", column "
                + at.getColumnNr()
                + ": "
                + Json.malformed(e).reason(),
            e);
      }
    }
  }

  private static boolean next(JsonParser parser, @Nullable JsonParser ahead) throws IOException {
    return parser.nextToken() != null && (ahead == null || ahead.nextToken() != null);
  }
}
