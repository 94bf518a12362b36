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
 * The leaves and the deletions of queries of the last day, so that an earlier record that arrives
 * after them cannot undo them. Each is under its kind and the user, and in an agenda by its age.
 */
final class UserTombstones {
  static final char LEFT = 'l';
  static final char DELETED_QUERIES = 'd';
  static final char AGENDA = 'g';

  private final KeyValueTable store;
  private final TombstoneRetention agenda;

  /**
   * One grave.
   *
   * @param lastTime of the position that a user had when it left
   */
  record Tombstone(RecordVersion stamp, long lastTime, long dugAt) {}

  UserTombstones(KeyValueTable store, Observer observer) {
    this.store = store;
    agenda = new TombstoneRetention(new StoredTimeIndex(store, AGENDA), observer::tombstoneDropped);
  }

  @Nullable Tombstone get(char kind, String user) {
    return get(kind + user);
  }

  void put(char kind, String user, Tombstone grave) {
    String name = kind + user;
    remove(name);
    store.put(
        name.getBytes(UTF_8),
        grave
            .stamp()
            .pack(BinaryWriter.value())
            .number(grave.lastTime())
            .number(grave.dugAt())
            .toArray());
    agenda.add(name, grave.dugAt());
  }

  void remove(char kind, String user) {
    remove(kind + user);
  }

  /** No record written before the given time is still to come. */
  void forget(long now, long readUpTo, BooleanSupplier pause) {
    agenda.forget(now, readUpTo, pause, this::remove);
  }

  private @Nullable Tombstone get(String name) {
    byte[] value = store.get(name.getBytes(UTF_8));
    if (value == null) {
      return null;
    }
    BinaryReader in = BinaryReader.value(value);
    return new Tombstone(RecordVersion.unpack(in), in.number(), in.number());
  }

  private void remove(String name) {
    Tombstone grave = get(name);
    if (grave != null) {
      agenda.remove(name, grave.dugAt());
      store.put(name.getBytes(UTF_8), null);
    }
  }
}
