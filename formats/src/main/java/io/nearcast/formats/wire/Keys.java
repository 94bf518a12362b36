package io.nearcast.formats.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.Json;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Extracts the id from a key, as Kafka Connect and the standard serializers write keys. */
public final class Keys {
  /** A header that says that the key is the id itself, whatever it looks like. */
  public static final String TEXT_HEADER = "nearcast-text-key";

  private static final Pattern STRUCT = Pattern.compile("(?s)Struct\\{(\\w+=.*)}");
  private static final Pattern NEXT_FIELD = Pattern.compile(",(?=\\w+=)");

  /** Debezium sends a MongoDB document's id as text, in extended JSON. */
  private static final Pattern MONGO_ID =
      Pattern.compile("\\{ ?\"\\$(oid|uuid|numberLong|numberInt)\" ?: ?\"[-\\w]+\" ?}");

  private Keys() {}

  /** Whether the key could be taken for anything but text. */
  public static boolean mayBeWrapped(byte[] key) {
    return key.length > 0
        && (key[0] == 0
            || key[0] == '{'
            || key[0] == '"'
            || (key[0] == 'S' && key[key.length - 1] == '}')
            || (hasSizeOfNumber(key) && !isText(key)));
  }

  static boolean hasSizeOfNumber(byte[] key) {
    return key.length == Integer.BYTES || key.length == Long.BYTES;
  }

  static boolean isText(byte[] key) {
    boolean ascii = true;
    for (byte next : key) {
      if (next >= 0 && next < ' ') {
        return false;
      }
      ascii &= next > 0;
    }
    return ascii || Arrays.equals(new String(key, UTF_8).getBytes(UTF_8), key);
  }

  static String ofNumber(byte[] key) {
    ByteBuffer bytes = ByteBuffer.wrap(key);
    return Long.toString(key.length == Integer.BYTES ? bytes.getInt() : bytes.getLong());
  }

  /** Reads a Connect struct or JSON. Text that only starts like one of them is the id itself. */
  static String ofText(byte[] key, boolean mqtt) {
    String text = Ids.textOfKey(key);
    Matcher struct = STRUCT.matcher(text);
    if (struct.matches()) {
      Map<String, String> fields = new LinkedHashMap<>();
      NEXT_FIELD
          .splitAsStream(struct.group(1))
          .map(field -> field.split("=", 2))
          .forEach(field -> fields.put(field[0], field[1]));
      return of(fields, mqtt);
    }
    Object value;
    try {
      value = Json.parse(text);
    } catch (BadRecord e) {
      return Ids.ofKey(key);
    }
    return value instanceof String || value instanceof Map
        ? of(ConnectEnvelope.payload(value), mqtt)
        : Ids.ofKey(key);
  }

  /** Joins a struct's fields with slashes. Of an MQTT bridge's key, only the topic is the id. */
  static String of(@Nullable Object value, boolean mqtt) {
    if (value instanceof String text && MONGO_ID.matcher(text).matches()) {
      return Ids.of("the key", ExtendedJson.plain(Json.parse(text)));
    }
    if (value instanceof Map<?, ?> key
        && key.size() == 1
        && key.get("id") instanceof String text
        && (text.startsWith("\"") || text.startsWith("{"))) {
      try {
        return of(ExtendedJson.plain(Json.parse(text)), mqtt); // Any other _id of a document.
      } catch (BadRecord e) {
        // The text only starts like JSON, and is the id itself.
      }
    }
    if (!(value instanceof Map<?, ?> fields)) {
      return Ids.of("the key", value);
    }
    return Ids.of(
        "the key",
        mqtt && fields.get("topic") != null
            ? fields.get("topic")
            : fields.values().stream()
                .map(part -> part instanceof Boolean ? part.toString() : of(part, false))
                .collect(Collectors.joining("/")));
  }
}
