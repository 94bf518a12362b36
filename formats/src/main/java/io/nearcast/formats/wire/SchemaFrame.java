package io.nearcast.formats.wire;

import com.google.protobuf.CodedInputStream;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Limits;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Schema Registry's wire format. A record starts with a zero byte and a 4-byte schema id.
 * Alternatively, a header holds those bytes, or a byte 1 and the schema's GUID. With Protobuf, the
 * indexes of the message's type within the schema follow the id.
 *
 * @param schema the schema's path in the registry's API
 * @param afterId the bytes after the id, which start with the indexes if there are any
 * @param data the payload, which is the same buffer as {@code afterId} unless a header has the id
 */
record SchemaFrame(String schema, ByteBuffer afterId, ByteBuffer data) {
  private static final int ID_END = 1 + Integer.BYTES;
  private static final int GUID_END = 1 + 2 * Long.BYTES;

  /** Returns null for an unframed record, such as JSON in UTF-16, which also starts with a zero. */
  static @Nullable SchemaFrame of(byte[] record, byte @Nullable [] header) {
    byte[] id = header == null ? record : header;
    boolean numbered = id.length >= ID_END && id[0] == 0 && id[1] != '{' && id[1] != '[';
    if (!numbered && (header == null || id.length < GUID_END || id[0] != 1)) {
      return null;
    }
    ByteBuffer in = ByteBuffer.wrap(id).position(1);
    String schema =
        numbered ? "ids/" + in.getInt() : "guids/" + new UUID(in.getLong(), in.getLong());
    return new SchemaFrame(schema, in, header == null ? in : ByteBuffer.wrap(record));
  }

  String name() {
    return "the schema id " + schema.substring(schema.indexOf('/') + 1);
  }

  /** Consumes the Protobuf indexes. Their count comes first, and 0 is short for the first type. */
  List<Integer> takeIndexes() {
    try {
      CodedInputStream in = CodedInputStream.newInstance(afterId.slice());
      int count = afterId.hasRemaining() ? in.readSInt32() : 0;
      if (count < 0 || count > Limits.NESTING) {
        throw new IOException("their count is " + count);
      }
      List<Integer> indexes = new ArrayList<>();
      while (indexes.size() < count) {
        indexes.add(in.readSInt32());
      }
      afterId.position(afterId.position() + in.getTotalBytesRead());
      return count == 0 ? List.of(0) : indexes;
    } catch (IOException e) {
      throw BadRecord.malformed("no Protobuf message indexes follow " + name());
    }
  }

  byte[] rest() {
    byte[] rest = new byte[data.remaining()];
    data.get(data.position(), rest);
    return rest;
  }
}
