package io.nearcast.topology.store;

import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/** The keys and values that a task keeps. */
public interface KeyValueTable {
  byte @Nullable [] get(byte[] key);

  /** A null value deletes the key. */
  void put(byte[] key, byte @Nullable [] value);

  /** Both ends are included. See {@link HashStore#range} for the order. */
  KeyValueIterator<byte[], byte[]> range(byte[] from, byte[] to);

  /** With a changelog record for each write. */
  static KeyValueTable of(KeyValueStore<byte[], byte[]> store) {
    return new KeyValueTable() {
      @Override
      public byte @Nullable [] get(byte[] key) {
        return store.get(key);
      }

      @Override
      public void put(byte[] key, byte @Nullable [] value) {
        store.put(key, value);
      }

      @Override
      public KeyValueIterator<byte[], byte[]> range(byte[] from, byte[] to) {
        return store.range(from, to);
      }
    };
  }

  /** Comes regularly. */
  default void tick(long now) {}
}
