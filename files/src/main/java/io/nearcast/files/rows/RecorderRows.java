package io.nearcast.files.rows;

import io.nearcast.files.input.Input;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads an OwnTracks Recorder file. A line has a time, a tag and JSON, separated by tabs. */
final class RecorderRows implements RowSource {
  private static final Pattern LINE =
      Pattern.compile("(?s)[0-9]{4}-[^\t]{8,40}+\t[^\t]*+\t(\\{.*)");

  /** The Recorder stores one file for each phone and month, as USER/DEVICE/YYYY-MM.rec. */
  private static final Pattern STORE_PATH =
      Pattern.compile("(?:.*/)?([^/]+/[^/]+)/[0-9]{4}-[0-9]{2}\\.rec(?:\\.gz)?");

  private final Input input;
  private final @Nullable String phone;

  RecorderRows(Input input) {
    this.input = input;
    Matcher path = STORE_PATH.matcher(Path.of(input.name).toAbsolutePath().normalize().toString());
    phone = path.matches() ? "owntracks/" + path.group(1) : null;
  }

  static boolean recognises(String head) {
    return LINE.matcher(head).matches() && head.contains("\"_type\"");
  }

  @Override
  public String format() {
    return "OwnTracks Recorder";
  }

  @Override
  public void read(Predicate<Row> sink) throws IOException {
    try (BufferedReader text = input.text()) {
      long number = 0;
      for (String line; (line = text.readLine()) != null; ) {
        number++;
        Row row = line.isBlank() ? null : locationRow(number, line.strip());
        if (row != null && !sink.test(row)) {
          return;
        }
      }
    }
  }

  private @Nullable Row locationRow(long number, String line) {
    try {
      Matcher parts = LINE.matcher(line);
      if (!parts.matches()) {
        throw BadRecord.invalid("the line", "a time, a mark and a message", line);
      }
      Map<String, @Nullable Object> message =
          Json.asObject("the message", Json.parse(parts.group(1)));
      if (!"location".equals(message.get("_type"))) {
        return null;
      }
      Object id = phone != null ? phone : message.get("topic");
      Object time = message.get("tst");
      return Row.of(
          number,
          Json.object(
              "id", id, "lat", message.get("lat"), "lon", message.get("lon"), "time", time));
    } catch (BadRecord e) {
      return Row.bad(number, e);
    }
  }
}
