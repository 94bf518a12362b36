package io.nearcast.topology.users;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.live.Tombstones;
import io.nearcast.topology.config.Observer;
import io.nearcast.topology.routing.Stamp;
import io.nearcast.topology.store.Agenda;
import io.nearcast.topology.store.Packer;
import io.nearcast.topology.store.Table;
import io.nearcast.topology.store.Unpacker;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The leaves and the deletions of queries of the last day, so that an earlier record that arrives
 * after them cannot undo them. Each is under its kind and the user, and in an agenda by its age.
 */
final class Graves {
  static final char LEFT = 'l';
  static final char DELETED_QUERIES = 'd';
  static final char AGENDA = 'g';

  private final Table store;
  private final Tombstones agenda;

  /**
   * One grave.
   *
   * @param lastTime of the position that a user had when it left
   */
  record Grave(Stamp stamp, long lastTime, long dugAt) {}

  Graves(Table store, Observer observer) {
    this.store = store;
    agenda = new Tombstones(new Agenda(store, AGENDA), observer::tombstoneDropped);
  }

  @Nullable Grave get(char kind, String user) {
    return get(kind + user);
  }

  void put(char kind, String user, Grave grave) {
    String name = kind + user;
    remove(name);
    store.put(
        name.getBytes(UTF_8),
        grave
            .stamp()
            .pack(Packer.value())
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

  private @Nullable Grave get(String name) {
    byte[] value = store.get(name.getBytes(UTF_8));
    if (value == null) {
      return null;
    }
    Unpacker in = Unpacker.value(value);
    return new Grave(Stamp.unpack(in), in.number(), in.number());
  }

  private void remove(String name) {
    Grave grave = get(name);
    if (grave != null) {
      agenda.remove(name, grave.dugAt());
      store.put(name.getBytes(UTF_8), null);
    }
  }
}
