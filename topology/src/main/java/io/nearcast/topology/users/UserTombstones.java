package io.nearcast.topology.users;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.live.TombstoneRetention;
import io.nearcast.topology.config.Observer;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.KeyValueTable;
import io.nearcast.topology.store.StoredTimeIndex;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Remembers for a day that a user left or deleted its queries, so that an older record that arrives
 * late cannot undo that. A tombstone's key is its kind ({@link #LEFT} or {@link #DELETED_QUERIES})
 * and the user id. A time index orders the tombstones by age.
 */
final class UserTombstones {
  static final char LEFT = 'l';
  static final char DELETED_QUERIES = 'd';
  static final char TIME_INDEX = 'g';

  private final KeyValueTable store;
  private final TombstoneRetention retention;

  /** For a leave, {@code lastTime} is the time of the user's last position. */
  record Tombstone(RecordVersion version, long lastTime, long createdAt) {}

  UserTombstones(KeyValueTable store, Observer observer) {
    this.store = store;
    retention =
        new TombstoneRetention(new StoredTimeIndex(store, TIME_INDEX), observer::tombstoneDropped);
  }

  @Nullable Tombstone get(char kind, String user) {
    return get(kind + user);
  }

  void put(char kind, String user, Tombstone tombstone) {
    String name = kind + user;
    remove(name);
    BinaryWriter out = tombstone.version().pack(BinaryWriter.value());
    out.varint(tombstone.lastTime()).varint(tombstone.createdAt());
    store.put(name.getBytes(UTF_8), out.toArray());
    retention.add(name, tombstone.createdAt());
  }

  void remove(char kind, String user) {
    remove(kind + user);
  }

  /** Removes old tombstones. All records written before {@code readUpTo} have been read. */
  void forget(long now, long readUpTo, BooleanSupplier pause) {
    retention.forget(now, readUpTo, pause, this::remove);
  }

  private @Nullable Tombstone get(String name) {
    byte[] value = store.get(name.getBytes(UTF_8));
    if (value == null) {
      return null;
    }
    BinaryReader in = BinaryReader.value(value);
    return new Tombstone(RecordVersion.unpack(in), in.varint(), in.varint());
  }

  private void remove(String name) {
    Tombstone tombstone = get(name);
    if (tombstone != null) {
      retention.remove(name, tombstone.createdAt());
      store.put(name.getBytes(UTF_8), null);
    }
  }
}
