package io.nearcast.topology.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.live.TimeIndex;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.kafka.streams.state.KeyValueIterator;

/** A {@link TimeIndex} in a store. Each key is the kind byte, the time and the id. */
public final class StoredTimeIndex implements TimeIndex {

  private static final int BATCH_SIZE = 256;

  private final KeyValueTable store;
  private final char kind;

  /** No entry is older than this time, so a scan can skip the range that was already deleted. */
  private long earliest;

  public StoredTimeIndex(KeyValueTable store, char kind) {
    this.store = store;
    this.kind = kind;
  }

  @Override
  public void add(String id, long time) {
    store.put(key(time, id), BinaryWriter.value().toArray());
    earliest = Math.min(earliest, time);
  }

  @Override
  public void remove(String id, long time) {
    store.put(key(time, id), null);
  }

  @Override
  public long count() {
    long count = 0;
    try (KeyValueIterator<byte[], byte[]> entries =
        store.range(key(0, ""), key(Long.MAX_VALUE, ""))) {
      for (; entries.hasNext(); entries.next()) {
        count++;
      }
    }
    return count;
  }

  @Override
  public void forEachUpTo(long upTo, BooleanSupplier pause, Consumer<String> action) {
    List<String> ids;
    do {
      ids = due(upTo);
      ids.forEach(action);
    } while (!ids.isEmpty() && !pause.getAsBoolean());
  }

  private List<String> due(long upTo) {
    List<String> ids = new ArrayList<>();
    if (earliest <= upTo) {
      long reached = upTo + 1;
      try (KeyValueIterator<byte[], byte[]> entries =
          store.range(key(earliest, ""), key(upTo + 1, ""))) {
        while (entries.hasNext() && ids.size() < BATCH_SIZE) {
          byte[] key = entries.next().key;
          reached = ids.size() == BATCH_SIZE - 1 ? ByteBuffer.wrap(key).getLong(1) : reached;
          ids.add(new String(key, 1 + Long.BYTES, key.length - 1 - Long.BYTES, UTF_8));
        }
      }
      earliest = reached;
    }
    return ids;
  }

  private byte[] key(long time, String id) {
    return new BinaryWriter().tag(kind).int64(time).rest(id.getBytes(UTF_8)).toArray();
  }
}
