package io.nearcast.topology.places;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Places;
import io.nearcast.engine.live.Deadlines;
import io.nearcast.engine.live.TombstoneRetention;
import io.nearcast.formats.ValidationRules;
import io.nearcast.topology.config.Observer;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.KeyValueTable;
import io.nearcast.topology.store.StoreKeys;
import io.nearcast.topology.store.StoredTimeIndex;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.jspecify.annotations.Nullable;

/**
 * Decides which record counts for each place id of one partition. Every record for such an id
 * passes here once, and the outcome goes to a {@link PlaceSink}. Nothing reads the input topics
 * again, so neither compaction nor a restart can change a decision.
 *
 * <p>Users can be places too; an operator's place is one from a topic of places. An address is what
 * the sink returns to find a place again, and is null once the place is deleted. Long work stops
 * when {@code pause} returns true.
 */
public final class PlaceTable implements AutoCloseable {

  /** This key exists while all places that use {@code --place-ttl} are in their time index. */
  private static final byte[] ALL_INDEXED = {'t'};

  private final KeyValueTable store;
  private final PlaceSink sink;
  private final FeedState feeds; // Each place's last database row, and its alias in a feed.
  private final @Nullable Duration ttl;
  private final ValidationRules rules;
  private final Observer observer;

  /** If users are places too, the versions of their places name this topic as the origin. */
  private final String usersTopic;

  private final StoredTimeIndex defaultTtls; // Places under --place-ttl, by renewal time.
  private final StoredTimeIndex ownTtls; // Places with their own TTL, by expiry time.
  private final TombstoneRetention tombstones;

  /** Scans for places that were stored without {@code --place-ttl}, to add them to the index. */
  private @Nullable KeyValueIterator<byte[], byte[]> unindexed;

  private boolean indexChecked;

  public PlaceTable(KeyValueTable store, PlaceSink sink, TopologyConfig settings) {
    this.store = store;
    this.sink = sink;
    rules = settings.rules();
    ttl = settings.placeTtl();
    observer = settings.observer();
    usersTopic = settings.topics().routed();
    feeds = new FeedState(store, rules.metric(), observer);
    defaultTtls = new StoredTimeIndex(store, PlaceEntry.DEFAULT_TTLS);
    ownTtls = new StoredTimeIndex(store, PlaceEntry.OWN_TTLS);
    tombstones =
        new TombstoneRetention(
            new StoredTimeIndex(store, PlaceEntry.TOMBSTONES), observer::tombstoneDropped);
  }

  static long deadline(long renewed, long ttlMillis, @Nullable Duration ttl) {
    return Deadlines.after(
        renewed,
        ttlMillis != Places.DEFAULT_TTL
            ? ttlMillis
            : ttl == null ? Deadlines.NEVER : ttl.toMillis());
  }

  /** Loads the entries of these ids into the processor's cache. */
  void prefetch(List<String> ids) {
    store.prefetch(ids, PlaceTable::key);
  }

  /** Applies a message. Returns false for a late change, which loses to the current record. */
  public boolean take(PlaceMessage message, long now) {
    String id = message.id();
    PlaceEntry old = get(id);
    if (message instanceof PlaceMessage.WithChange withChange) {
      PlaceMessage.Change change = withChange.change();
      if (old != null && isByUser(change.version()) && isOperatorsPlace(old, now)) {
        if (change.content() != null) {
          observer.placeConflict(id);
        }
        return true;
      }
      if (change.version().isErasure()) {
        sink.announceErasure(id);
      }
      if (old != null && !wins(change, old, now)) {
        return false;
      }
      if (withChange instanceof PlaceMessage.Row row) {
        feeds.complete(row.change(), completed -> apply(completed, old, now));
      } else if (apply(withChange.change(), old, now)
          && withChange instanceof PlaceMessage.Aliased aliased) {
        feeds.setAlias(id, aliased.alias());
      }
    } else if (message instanceof PlaceMessage.DeleteAlias delete) {
      String aliasedId = feeds.idOf(delete.alias());
      return aliasedId == null
          || take(new PlaceMessage.Change(aliasedId, delete.version(), null), now);
    } else if (message instanceof PlaceMessage.Lookup lookup) {
      sink.lookUp(old == null ? null : old.address(), lookup);
    } else if (message instanceof PlaceMessage.MissedDelete missed
        && old != null
        && old.version().equals(missed.version())) {
      markDeleted(id, old, old.version().withoutTime(), now, now);
    }
    return true;
  }

  private boolean isByUser(RecordVersion version) {
    return version.isFrom(usersTopic);
  }

  private boolean isOperatorsPlace(PlaceEntry entry, long now) {
    return entry.address() != null
        && !isByUser(entry.version())
        && deadline(entry.version().timestamp(), entry.ttlMillis(), ttl) > now;
  }

  /** An operator's place replaces any record of a user but an erasure, whatever their times. */
  private boolean wins(PlaceMessage.Change change, PlaceEntry old, long now) {
    RecordVersion version = change.version();
    return version.beats(old.version())
        || version.overrides(old.version(), rules, now)
        || (change.content() != null
            && isByUser(old.version())
            && !old.version().isErasure()
            && !isByUser(version));
  }

  /** Stores a change that has won, and returns whether the place exists afterwards. */
  private boolean apply(PlaceMessage.Change change, @Nullable PlaceEntry old, long now) {
    RecordVersion version = change.version();
    PlaceMessage.Content content = change.content();
    if (content == null || deadline(version.timestamp(), content.ttlMillis(), ttl) <= now) {
      RecordVersion kept = version.asTombstoneAfter(old == null ? null : old.version());
      markDeleted(change.id(), old, kept, version.resultTime(), now);
      return false;
    }
    byte[] address = sink.put(change.id(), version, content, old == null ? null : old.address());
    PlaceEntry next =
        new PlaceEntry(
            version, content.ttlMillis(), indexTimeOf(version, content.ttlMillis()), address);
    // A renewal keeps the earlier index time, so the index changes only once per TTL.
    boolean keepsIndexTime =
        old != null
            && old.indexKind() == next.indexKind()
            && old.indexTime() != PlaceEntry.UNINDEXED
            && old.indexTime() <= next.indexTime();
    replace(
        change.id(), old, keepsIndexTime ? reindexed(next, requireNonNull(old).indexTime()) : next);
    return true;
  }

  private long indexTimeOf(RecordVersion version, long ttlMillis) {
    long deadline = deadline(version.timestamp(), ttlMillis, ttl);
    return deadline == Deadlines.NEVER
        ? PlaceEntry.UNINDEXED
        : ttlMillis == Places.DEFAULT_TTL ? version.timestamp() : deadline;
  }

  private static PlaceEntry reindexed(PlaceEntry entry, long indexTime) {
    return new PlaceEntry(entry.version(), entry.ttlMillis(), indexTime, entry.address());
  }

  private void markDeleted(
      String id, @Nullable PlaceEntry old, RecordVersion version, long resultTime, long now) {
    byte[] address = old == null ? null : old.address();
    if (address != null) {
      sink.remove(id, address, resultTime);
      feeds.forget(id);
    }
    replace(id, old, new PlaceEntry(version, Places.DEFAULT_TTL, now, null));
  }

  /**
   * Expires places, and drops old tombstones.
   *
   * @param readUpTo all records written before this time have been processed
   */
  public void tick(long now, long readUpTo, BooleanSupplier pause) {
    indexOlderPlaces(pause);
    if (ttl != null) {
      defaultTtls.forEachUpTo(now - ttl.toMillis(), pause, id -> expire(id, now));
    }
    ownTtls.forEachUpTo(now, pause, id -> expire(id, now));
    tombstones.forget(now, readUpTo, pause, id -> replace(id, get(id), null));
  }

  private void expire(String id, long now) {
    PlaceEntry entry = requireNonNull(get(id));
    long deadline = deadline(entry.version().timestamp(), entry.ttlMillis(), ttl);
    if (deadline <= now) {
      markDeleted(id, entry, entry.version(), deadline, now);
    } else {
      replace(id, entry, reindexed(entry, indexTimeOf(entry.version(), entry.ttlMillis())));
    }
  }

  private void indexOlderPlaces(BooleanSupplier pause) {
    if (!indexChecked && ttl != null && store.get(ALL_INDEXED) == null) {
      unindexed = store.range(new byte[] {PlaceEntry.KIND}, new byte[] {PlaceEntry.KIND + 1});
    }
    indexChecked = true;
    while (unindexed != null && !pause.getAsBoolean()) {
      if (!unindexed.hasNext()) {
        close();
        store.put(ALL_INDEXED, BinaryWriter.value().toArray());
        return;
      }
      String id = StoreKeys.nameIn(unindexed.next().key);
      PlaceEntry entry = get(id);
      if (entry != null
          && entry.indexKind() == PlaceEntry.DEFAULT_TTLS
          && entry.indexTime() == PlaceEntry.UNINDEXED) {
        replace(id, entry, reindexed(entry, entry.version().timestamp()));
      }
    }
  }

  /** Call before the first change or tick. Without a TTL, new places will not be indexed. */
  public void begin() {
    if (ttl == null && store.get(ALL_INDEXED) != null) {
      store.put(ALL_INDEXED, null);
    }
  }

  private void replace(String id, @Nullable PlaceEntry old, @Nullable PlaceEntry next) {
    if (old == null
        || next == null
        || old.indexKind() != next.indexKind()
        || old.indexTime() != next.indexTime()) {
      if (old != null && old.indexKind() == PlaceEntry.TOMBSTONES) {
        tombstones.remove(id, old.indexTime());
      } else if (old != null && old.indexTime() != PlaceEntry.UNINDEXED) {
        timeIndex(old.indexKind()).remove(id, old.indexTime());
      }
      if (next != null && next.indexKind() == PlaceEntry.TOMBSTONES) {
        tombstones.add(id, next.indexTime());
      } else if (next != null && next.indexTime() != PlaceEntry.UNINDEXED) {
        timeIndex(next.indexKind()).add(id, next.indexTime());
      }
    }
    store.put(key(id), next == null ? null : next.encode());
  }

  private StoredTimeIndex timeIndex(char kind) {
    return kind == PlaceEntry.DEFAULT_TTLS ? defaultTtls : ownTtls;
  }

  private @Nullable PlaceEntry get(String id) {
    byte[] value = store.get(key(id));
    return value == null ? null : PlaceEntry.decode(value);
  }

  private static byte[] key(String id) {
    return StoreKeys.of(PlaceEntry.KIND, id);
  }

  @Override
  public void close() {
    if (unindexed != null) {
      unindexed.close();
      unindexed = null;
    }
  }
}
