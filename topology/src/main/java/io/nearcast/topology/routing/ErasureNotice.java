package io.nearcast.topology.routing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.StoreKeys;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/**
 * Tells every instance that a place was erased (deleted for privacy), so that even queries that
 * limit their rate of results report the removal at once. The notice is a tombstone in the global
 * topic. Its key is a byte that UTF-8 never uses, followed by the place id.
 */
public final class ErasureNotice {
  private static final byte MARK = (byte) 0xFD;

  private ErasureNotice() {}

  public static Record<byte[], byte[]> of(String id, long now) {
    return new Record<>(new BinaryWriter().tag(MARK).rest(id.getBytes(UTF_8)).toArray(), null, now);
  }

  /** Returns the erased id, or null if the key is not that of an erasure notice. */
  public static @Nullable String idIn(byte[] key) {
    return key.length > 0 && key[0] == MARK ? StoreKeys.nameIn(key) : null;
  }
}
