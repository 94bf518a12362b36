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

/** JSON Lines and JSON documents. A list is streamed, so it may be of any size. */
final class JsonRows implements RowSource {
  private static final Pattern START =
      Pattern.compile("(?m)^\\x1e?[ \\t]*+(\\{\\s*+[\"}]|\\[\\s*+([{\\[\\]\"]|-?[0-9.]++\\s*+,))");
  private static final Pattern MONGO = Pattern.compile("\"\\$(oid|date|uuid|number)");

  private final Input input;
  private final boolean byLine;
  private final List<String> path;
  private final boolean hasOwner;
  private final JsonList list;

  private interface Document {
    /**
     * Reads the document at the parser's token, and says whether to go on.
     *
     * @param twin another parser at the same token, if one was asked for
     */
    boolean read(JsonParser parser, @Nullable JsonParser twin, LongSupplier line)
        throws IOException;
  }

  JsonRows(Input input, String head, RowKind purpose, ReadOptions options) throws IOException {
    this.input = input;
    byLine = isLines(head);
    boolean mongo = MONGO.matcher(head).find();
    JsonLists lists = new JsonLists(input, mongo, purpose, options);
    each(false, (parser, twin, line) -> lists.take(parser), bad -> true);
    path = purpose == RowKind.QUERIES ? List.of() : lists.choose();
    hasOwner = lists.hasOwner(path);
    list = new JsonList(input.name, path, mongo, options.rules().metric());
  }

  /** The first line may be a broken one, so the second is given a chance. */
  static boolean recognises(String head) {
    return START.matcher(head.lines().limit(3).collect(Collectors.joining("\n"))).find();
  }

  /** Only JSON Lines can be taken up again after a syntax error, and only the rest is streamed. */
  private boolean isLines(String head) throws IOException {
    String first = head.lines().findFirst().orElse("").strip();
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
            : ", the list " + BadRecord.quote(JsonLists.name(path)));
  }

  @Override
  public void read(Predicate<Row> sink) throws IOException {
    each(
        hasOwner,
        (parser, twin, line) -> {
          Map<String, @Nullable Object> owners = twin == null ? Map.of() : list.owners(twin);
          long start = line.getAsLong();
          return list.read(
              parser,
              owners,
              (item, values, fault) ->
                  sink.test(new Row(item == 0 ? start : line.getAsLong(), item, values, fault)));
        },
        sink);
  }

  private void each(boolean twins, Document document, Predicate<Row> bad) throws IOException {
    try (BufferedReader text = input.text()) {
      if (byLine) {
        eachLine(text, twins, document, bad);
      } else {
        eachDocument(text, twins, document);
      }
    }
  }

  private void eachLine(BufferedReader text, boolean twins, Document document, Predicate<Row> bad)
      throws IOException {
    long count = 0;
    boolean more = true;
    for (String raw; more && (raw = text.readLine()) != null; ) {
      long number = ++count;
      // Joined files keep their byte-order marks. Stripping takes GeoJSON's record separator too.
      String line = (raw.startsWith("\uFEFF") ? raw.substring(1) : raw).strip();
      if (line.isEmpty() || line.equals("\u001a")) {
        continue;
      }
      try (JsonParser parser = Json.FACTORY.createParser(line);
          JsonParser twin = twins ? Json.FACTORY.createParser(line) : null) {
        while (more && next(parser, twin)) {
          more = document.read(parser, twin, () -> number);
        }
      } catch (JsonProcessingException e) {
        more = bad.test(Row.bad(number, Json.malformed(e)));
      }
    }
  }

  private void eachDocument(Reader text, boolean twins, Document document) throws IOException {
    try (JsonParser parser = Json.FACTORY.createParser(text);
        JsonParser twin = twins ? Json.FACTORY.createParser(input.text()) : null) {
      try {
        boolean more = true;
        while (more && next(parser, twin)) {
          more = document.read(parser, twin, () -> parser.currentTokenLocation().getLineNr());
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

  private static boolean next(JsonParser parser, @Nullable JsonParser twin) throws IOException {
    return parser.nextToken() != null && (twin == null || twin.nextToken() != null);
  }
}
