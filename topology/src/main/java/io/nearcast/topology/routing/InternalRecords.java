package io.nearcast.topology.routing;

import io.nearcast.formats.BadRecord;
import io.nearcast.topology.store.StoredFormat;
import java.nio.BufferUnderflowException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Validates internal topics' records, so that one written there by mistake is just rejected. */
public final class InternalRecords {
  private InternalRecords() {}

  /** Throws {@link BadRecord} unless the value starts with a format version, even a later one. */
  public static byte[] check(byte @Nullable [] value) {
    if (value == null || !StoredFormat.hasVersion(value)) {
      throw notOurs();
    }
    return value;
  }

  static <T> T read(byte @Nullable [] value, Function<byte[], T> reader) {
    if (value == null || !StoredFormat.isReadable(value)) {
      throw notOurs();
    }
    try {
      return reader.apply(value);
    } catch (BufferUnderflowException e) {
      throw notOurs();
    }
  }

  static BadRecord notOurs() {
    return new BadRecord(
        BadRecord.Kind.MALFORMED,
        "not an internal record of a format up to version " + StoredFormat.VERSION);
  }
}
