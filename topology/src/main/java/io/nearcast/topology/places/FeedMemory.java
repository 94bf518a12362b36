package io.nearcast.topology.places;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.nearcast.formats.feeds.Unavailable;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.store.Packer;
import io.nearcast.topology.store.PlaceBytes;
import io.nearcast.topology.store.StoreKeys;
import io.nearcast.topology.store.Table;
import io.nearcast.topology.store.Unpacker;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a registry remembers of a place for feeds whose records lean on earlier ones. It goes when
 * the place does.
 *
 * <pre>
 * 'R' id       the place as its last row of a database table gave it
 * 'N' id       its alias
 * 'A' alias    the id that has it
 * </pre>
 */
final class FeedMemory {
  private final Table store;
  private final PlaceBytes codec;

  FeedMemory(Table store, Metric metric) {
    this.store = store;
    codec = new PlaceBytes(metric);
  }

  /** Gives the row with what it left out, and then throws if not all of that was known. */
  void complete(PlaceMessage.Change row, Predicate<PlaceMessage.Change> registry) {
    PlaceMessage.Content content = requireNonNull(row.content());
    Place given = codec.decode(content.bytes());
    List<String> missing = Unavailable.in(given);
    byte[] last = missing.isEmpty() ? null : get('R', row.id());
    byte[] whole =
        missing.isEmpty()
            ? content.bytes()
            : codec.encode(Unavailable.complete(given, last == null ? null : codec.decode(last)));
    if (registry.test(
        new PlaceMessage.Change(
            row.id(), row.stamp(), new PlaceMessage.Content(content.lifeMillis(), whole)))) {
      put('R', row.id(), whole);
      if (!missing.isEmpty() && last == null) {
        throw Unavailable.unknown(given, String.join(", ", missing));
      }
    }
  }

  void setAlias(String id, String alias) {
    if (!id.equals(idOf(alias))) {
      dropAlias(id);
      put('N', id, alias.getBytes(UTF_8));
      put('A', alias, id.getBytes(UTF_8));
    }
  }

  @Nullable String idOf(String alias) {
    byte[] id = get('A', alias);
    return id == null ? null : new String(id, UTF_8);
  }

  void forget(String id) {
    dropAlias(id);
    if (get('R', id) != null) {
      put('R', id, null);
    }
  }

  private void dropAlias(String id) {
    byte[] bytes = get('N', id);
    if (bytes != null) {
      put('N', id, null);
      String alias = new String(bytes, UTF_8);
      if (id.equals(idOf(alias))) {
        put('A', alias, null);
      }
    }
  }

  private byte @Nullable [] get(char kind, String name) {
    byte[] value = store.get(StoreKeys.of(kind, name));
    return value == null ? null : Unpacker.value(value).rest();
  }

  private void put(char kind, String name, byte @Nullable [] value) {
    store.put(
        StoreKeys.of(kind, name), value == null ? null : Packer.value().rest(value).toArray());
  }
}
