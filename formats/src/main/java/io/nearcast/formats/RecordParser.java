package io.nearcast.formats;

import com.fasterxml.jackson.core.JsonParser;
import io.nearcast.index.Internal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reuses one JSON parser for many records, since creating a parser costs as much as using it. It
 * accepts only a record that is exactly one object. Not thread-safe.
 */
@Internal
public final class RecordParser {
  /** A parser remembers every field name that it meets, so it is replaced after this many bytes. */
  private static final int MAX_BYTES = 1 << 20;

  private final Feed feed = new Feed();
  private final OutputStream nowhere = OutputStream.nullOutputStream();
  private @Nullable JsonParser parser;
  private int bytes;

  interface Reader<T> {
    /** Reads the object at the parser's current token, to its end. */
    T read(JsonParser parser) throws IOException;
  }

  private static final class Feed extends ByteArrayInputStream {
    Feed() {
      super(new byte[0]);
    }

    void load(byte[] record, int length) {
      buf = record;
      pos = 0;
      count = length;
    }

    boolean isEmpty() {
      return pos == count;
    }
  }

  /** Returns the record as a map, or null unless it is exactly one valid JSON object. */
  public @Nullable Map<String, @Nullable Object> readObject(byte[] record) {
    Limits.checkRecord(record);
    return read(record, parser -> Json.asObject("the record", Json.read(parser)));
  }

  /** Returns null unless the record is one valid object. The caller then uses a fresh parser. */
  <T> @Nullable T read(byte[] record, Reader<T> reader) {
    int length = record.length - (record.length > 0 && record[record.length - 1] == '\n' ? 1 : 0);
    // A zero second byte means UTF-16 or UTF-32, which a parser detects only at its start.
    if (length < 4 || record[0] != '{' || record[1] == 0 || record[length - 1] != '}') {
      return null;
    }
    feed.load(record, length);
    JsonParser kept = bytes < MAX_BYTES ? parser : null;
    bytes = length + (kept == null ? 0 : bytes);
    try {
      if (kept == null) {
        kept = parser = Json.FACTORY.createParser(feed);
      }
      kept.nextToken();
      T value = reader.read(kept);
      if (feed.isEmpty() && kept.releaseBuffered(nowhere) == 0) {
        return value;
      }
    } catch (IOException | BadRecord e) {
      // The caller parses the record again, and reports the error then.
    }
    parser = null;
    return null;
  }
}
