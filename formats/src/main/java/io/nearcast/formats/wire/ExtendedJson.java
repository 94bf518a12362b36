package io.nearcast.formats.wire;

import io.nearcast.formats.Json;
import io.nearcast.index.Internal;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** MongoDB's extended JSON, which wraps a value in an object that names its type. */
@Internal
public final class ExtendedJson {
  private ExtendedJson() {}

  /** Returns the value without any such wrappers. */
  public static @Nullable Object plain(@Nullable Object value) {
    if (value instanceof List<?> list) {
      return list.stream().map(ExtendedJson::plain).toList();
    }
    if (!(value instanceof Map<?, ?> object)) {
      return value;
    }
    Map<String, @Nullable Object> plain = new LinkedHashMap<>();
    object.forEach((name, member) -> plain.put(String.valueOf(name), plain(member)));
    if ("04".equals(plain.get("$type"))
        && plain.get("$binary") instanceof String text
        && text.matches("[A-Za-z0-9+/]{22}==")) {
      ByteBuffer bytes = ByteBuffer.wrap(Base64.getDecoder().decode(text));
      return new UUID(bytes.getLong(), bytes.getLong()).toString();
    }
    String type = plain.size() == 1 ? plain.keySet().iterator().next() : "";
    Object inner = plain.get(type);
    return switch (type) {
      case "$oid", "$date", "$uuid" -> inner;
      case "$numberDouble", "$numberInt", "$numberLong", "$numberDecimal" ->
          inner instanceof String text && text.matches("-?[0-9].*") ? Json.parse(text) : inner;
      default -> plain;
    };
  }
}
