package io.nearcast.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.index.Internal;
import java.math.BigDecimal;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Reads and validates ids. An id is a string; a number is converted to its digits. */
@Internal
public final class Ids {
  private Ids() {}

  /** A record's key, decoded lazily, so that a key that is not needed as the id may be anything. */
  public interface Key {
    String id();

    static @Nullable Key text(byte @Nullable [] key) {
      return key == null ? null : () -> ofKey(key);
    }
  }

  public static String of(@Nullable Key key) {
    return key == null ? ofKey(null) : key.id();
  }

  public static String of(String field, @Nullable Object value) {
    if (value == null) {
      throw BadRecord.missing(field);
    }
    if (value instanceof Double number) {
      return check(field, BigDecimal.valueOf(number).stripTrailingZeros().toPlainString());
    }
    if (value instanceof String || value instanceof Number) {
      return check(field, value.toString());
    }
    throw BadRecord.invalid(field, "text or a number", value);
  }

  /** Reads a key whose bytes are the id itself, in UTF-8. */
  public static String ofKey(byte @Nullable [] key) {
    return check("the key", textOfKey(key));
  }

  public static String textOfKey(byte @Nullable [] key) {
    if (key == null) {
      throw new BadRecord(BadRecord.Kind.MISSING_FIELD, "the record has neither an id nor a key");
    }
    String id = new String(key, UTF_8);
    if (id.indexOf('\uFFFD') >= 0 && !Arrays.equals(id.getBytes(UTF_8), key)) {
      throw BadRecord.invalid("the key is not UTF-8 text");
    }
    return id;
  }

  private static String check(String field, String id) {
    if (id.isEmpty()) {
      throw new BadRecord(BadRecord.Kind.MISSING_FIELD, field + " is empty");
    }
    int bytes = 0;
    for (int i = 0; i < id.length(); ) {
      int c = id.codePointAt(i);
      if (c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE) {
        throw BadRecord.invalid(field + " has half of a surrogate pair");
      }
      // The limit is on the id's size in JSON, with its escapes, in UTF-8.
      bytes +=
          c < ' '
              ? 6
              : c == '"' || c == '\\' ? 2 : c < 0x80 ? 1 : c < 0x800 ? 2 : c < 0x10000 ? 3 : 4;
      i += Character.charCount(c);
    }
    Limits.check(field, bytes, Limits.ID_BYTES, "bytes");
    return id;
  }
}
