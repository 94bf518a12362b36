package io.nearcast.formats.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The envelope of Kafka Connect's JsonConverter: {@code {"schema":...,"payload":...}}. */
public final class ConnectEnvelope {
  private static final List<String> MEMBERS = List.of("schema", "payload");
  private static final List<byte[]> STARTS =
      MEMBERS.stream().map(name -> ('"' + name + '"').getBytes(UTF_8)).toList();
  private static final int MAX_DECIMAL_BYTES = 40;
  private static final int MAX_SCALE = 300;

  private ConnectEnvelope() {}

  /** A cheap test of the first field's name, since every record passes through here. */
  static boolean mayBeEnvelope(byte[] value) {
    int at = 0;
    while (at < value.length && (value[at] == '{' || (value[at] > 0 && value[at] <= ' '))) {
      at++;
    }
    for (int i = 0; i < STARTS.size(); i++) {
      byte[] start = STARTS.get(i);
      if (at + start.length <= value.length
          && value[at + 1] == start[1]
          && Arrays.equals(value, at, at + start.length, start, 0, start.length)) {
        return true;
      }
    }
    return false;
  }

  private static boolean isEnvelope(@Nullable Object value) {
    return value instanceof Map<?, ?> object
        && object.containsKey("payload")
        && MEMBERS.containsAll(object.keySet());
  }

  /** Returns an envelope's payload, or the value itself if it is not an envelope. */
  static @Nullable Object payload(@Nullable Object value) {
    return isEnvelope(value) ? typed(member(value, "schema"), member(value, "payload")) : value;
  }

  /** Unwraps a record. A text or bytes payload is the record itself, and null is a tombstone. */
  static byte @Nullable [] open(byte[] record) {
    Object value = Json.parse(record);
    if (!isEnvelope(value)) {
      return record;
    }
    Object payload = payload(value);
    if (payload instanceof String text) {
      return "bytes".equals(member(member(value, "schema"), "type"))
          ? base64("the payload", text)
          : text.getBytes(UTF_8);
    }
    return payload == null ? null : Json.bytes(payload);
  }

  private static @Nullable Object member(@Nullable Object object, String name) {
    return object instanceof Map<?, ?> members ? members.get(name) : null;
  }

  /** Decodes the values that need the schema: decimals and null geometries. */
  private static @Nullable Object typed(@Nullable Object schema, @Nullable Object value) {
    String name = String.valueOf(member(schema, "name"));
    if (value == null) {
      return nullOf(name);
    }
    if (value instanceof String text && name.equals("org.apache.kafka.connect.data.Decimal")) {
      return decimal(base64("a decimal", text), member(member(schema, "parameters"), "scale"));
    }
    if (value instanceof Map && member(schema, "fields") instanceof List<?> fields) {
      Map<String, @Nullable Object> struct = Json.asObject("a struct", value);
      for (Object field : fields) {
        String column = String.valueOf(member(field, "field"));
        if (struct.containsKey(column)) {
          struct.put(column, typed(field, struct.get(column)));
        }
      }
    }
    return value;
  }

  /** Returns null, or for a geometry {"wkb":null}, which still marks its column as the location. */
  static @Nullable Object nullOf(String type) {
    return type.startsWith("io.debezium.data.geometry.")
        ? Collections.singletonMap("wkb", null)
        : null;
  }

  public static byte[] base64(String what, String text) {
    try {
      return Base64.getDecoder().decode(text);
    } catch (IllegalArgumentException e) {
      throw BadRecord.invalid(what, "base64", text);
    }
  }

  /** Decodes a decimal from its unscaled value in two's complement, and its scale. */
  public static Number decimal(byte[] unscaled, @Nullable Object scale) {
    String places = String.valueOf(scale);
    if (unscaled.length == 0
        || unscaled.length > MAX_DECIMAL_BYTES
        || !places.matches("-?[0-9]{1,3}")
        || Math.abs(Integer.parseInt(places)) > MAX_SCALE) {
      throw BadRecord.invalid(
          "a decimal has " + unscaled.length + " bytes and the scale " + BadRecord.quote(scale));
    }
    BigInteger digits = new BigInteger(unscaled);
    return places.equals("0")
        ? digits
        : (Number) new BigDecimal(digits, Integer.parseInt(places)).doubleValue();
  }
}
