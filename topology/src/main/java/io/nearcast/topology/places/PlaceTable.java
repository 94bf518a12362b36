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
import java.util.function.BooleanSupplier;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.jspecify.annotations.Nullable;

/**
 * The one judge of the place ids of a partition. Every record for such an id passes here once, and
 * the outcome goes to a {@link PlaceSink}. Nothing reads the users' topics again, so neither
 * compaction nor a restart can change a decision.
 */
public final class PlaceTable implements AutoCloseable {

  /** Present while every place that {@code --place-ttl} concerns is in its agenda. */
  private static final byte[] ALL_FILED = {'t'};

  private final KeyValueTable store;
  private final PlaceSink sink;
  private final FeedState feeds;
  private final @Nullable Duration ttl;
  private final ValidationRules rules;
  private final Observer observer;

  /** The topic that the stamps name when users are places too. */
  private final String usersTopic;

  private final StoredTimeIndex usualLives;
  private final StoredTimeIndex ownLives;
  private final TombstoneRetention tombstones;

  /** Goes through the places that came while there was no time to live. */
  private @Nullable KeyValueIterator<byte[], byte[]> unfiled;

  private boolean filingChecked;

  public PlaceTable(KeyValueTable store, PlaceSink shelf, TopologyConfig settings) {
    this.store = store;
    this.sink = shelf;
    rules = settings.rules();
    ttl = settings.placeTtl();
    observer = settings.observer();
    usersTopic = settings.topics().routed();
    feeds = new FeedState(store, rules.metric());
    usualLives = new StoredTimeIndex(store, PlaceEntry.USUAL);
    ownLives = new StoredTimeIndex(store, PlaceEntry.OWN);
    tombstones =
        new TombstoneRetention(
            new StoredTimeIndex(store, PlaceEntry.GRAVES), observer::tombstoneDropped);
  }

  static long deadline(long renewed, long lifeMillis, @Nullable Duration ttl) {
    return Deadlines.after(
        renewed,
        lifeMillis != Places.DEFAULT_TTL
            ? lifeMillis
            : ttl == null ? Deadlines.NEVER : ttl.toMillis());
  }

  /** Returns false for a change that lost to the record that stands. */
  public boolean take(PlaceMessage message, long now) {
    String id = message.id();
    PlaceEntry old = get(id);
    if (message instanceof PlaceMessage.WithChange changing) {
      PlaceMessage.Change change = changing.change();
      if (old != null && isByUser(change.stamp()) && isOperatorsPlace(old, now)) {
        if (change.content() != null) {
          observer.placeConflict(id);
        }
        return true;
      }
      if (change.stamp().isErasure()) {
        sink.announceErasure(id);
      }
      if (old != null && !wins(change, old, now)) {
        return false;
      }
      if (changing instanceof PlaceMessage.Row row) {
        feeds.complete(row.change(), whole -> apply(whole, old, now));
      } else if (apply(changing.change(), old, now)
          && changing instanceof PlaceMessage.Aliased aliased) {
        feeds.setAlias(id, aliased.alias());
      }
    } else if (message instanceof PlaceMessage.DeleteAlias delete) {
      String meant = feeds.idOf(delete.alias());
      return meant == null || take(new PlaceMessage.Change(meant, delete.stamp(), null), now);
    } else if (message instanceof PlaceMessage.Lookup show) {
      sink.show(old == null ? null : old.address(), show.request());
    } else if (message instanceof PlaceMessage.MissedDelete missed
        && old != null
        && old.stamp().equals(missed.stamp())) {
      markDeleted(id, old, old.stamp().withoutTime(), now, now);
    }
    return true;
  }

  private boolean isByUser(RecordVersion stamp) {
    return stamp.isFrom(usersTopic);
  }

  private boolean isOperatorsPlace(PlaceEntry one, long now) {
    return one.address() != null
        && !isByUser(one.stamp())
        && deadline(one.stamp().timestamp(), one.ttlMillis(), ttl) > now;
  }

  /** No time that a user chooses keeps an operator from an id. */
  private boolean wins(PlaceMessage.Change change, PlaceEntry old, long now) {
    RecordVersion stamp = change.stamp();
    return stamp.beats(old.stamp())
        || stamp.overrides(old.stamp(), rules, now)
        || (change.content() != null && isByUser(old.stamp()) && !isByUser(stamp));
  }

  /** Null unless the place is there. */
  byte @Nullable [] addressOf(String id) {
    PlaceEntry one = get(id);
    return one == null ? null : one.address();
  }

  /** Says whether the place is there afterwards. */
  private boolean apply(PlaceMessage.Change change, @Nullable PlaceEntry old, long now) {
    RecordVersion stamp = change.stamp();
    PlaceMessage.Content content = change.content();
    if (content == null || deadline(stamp.timestamp(), content.ttlMillis(), ttl) <= now) {
      markDeleted(change.id(), old, stamp, stamp.cause(), now);
      return false;
    }
    byte[] address = sink.put(change.id(), stamp, content, old == null ? null : old.address());
    PlaceEntry next =
        new PlaceEntry(stamp, content.ttlMillis(), dueUnder(stamp, content.ttlMillis()), address);
    // A renewal leaves it filed too early, so a place renewed every second is filed once a
    // lifetime.
    boolean staysFiled =
        old != null
            && old.agenda() == next.agenda()
            && old.filed() != PlaceEntry.UNFILED
            && old.filed() <= next.filed();
    replace(change.id(), old, staysFiled ? refiled(next, requireNonNull(old).filed()) : next);
    return true;
  }

  private long dueUnder(RecordVersion stamp, long lifeMillis) {
    long deadline = deadline(stamp.timestamp(), lifeMillis, ttl);
    return deadline == Deadlines.NEVER
        ? PlaceEntry.UNFILED
        : lifeMillis == Places.DEFAULT_TTL ? stamp.timestamp() : deadline;
  }

  private static PlaceEntry refiled(PlaceEntry one, long filed) {
    return new PlaceEntry(one.stamp(), one.ttlMillis(), filed, one.address());
  }

  private void markDeleted(
      String id, @Nullable PlaceEntry old, RecordVersion stamp, long cause, long now) {
    byte[] address = old == null ? null : old.address();
    if (address != null) {
      sink.remove(id, address, cause);
      feeds.forget(id);
    } else {
      sink.confirmAbsent(id);
    }
    replace(id, old, new PlaceEntry(stamp, Places.DEFAULT_TTL, now, null));
  }

  /**
   * Lets places expire, and forgets those that are long gone.
   *
   * @param readUpTo no record written before this is still to come
   */
  public void tick(long now, long readUpTo, BooleanSupplier pause) {
    fileOlderPlaces(pause);
    if (ttl != null) {
      usualLives.forEachUpTo(now - ttl.toMillis(), pause, id -> expire(id, now));
    }
    ownLives.forEachUpTo(now, pause, id -> expire(id, now));
    tombstones.forget(now, readUpTo, pause, id -> replace(id, get(id), null));
  }

  private void expire(String id, long now) {
    PlaceEntry one = requireNonNull(get(id));
    long deadline = deadline(one.stamp().timestamp(), one.ttlMillis(), ttl);
    if (deadline <= now) {
      markDeleted(id, one, one.stamp(), deadline, now);
    } else {
      replace(id, one, refiled(one, dueUnder(one.stamp(), one.ttlMillis())));
    }
  }

  private void fileOlderPlaces(BooleanSupplier pause) {
    if (!filingChecked && ttl != null && store.get(ALL_FILED) == null) {
      unfiled = store.range(new byte[] {PlaceEntry.KIND}, new byte[] {PlaceEntry.KIND + 1});
    }
    filingChecked = true;
    while (unfiled != null && !pause.getAsBoolean()) {
      if (!unfiled.hasNext()) {
        close();
        store.put(ALL_FILED, BinaryWriter.value().toArray());
        return;
      }
      String id = StoreKeys.nameIn(unfiled.next().key);
      PlaceEntry one = get(id);
      if (one != null && one.agenda() == PlaceEntry.USUAL && one.filed() == PlaceEntry.UNFILED) {
        replace(id, one, refiled(one, one.stamp().timestamp()));
      }
    }
  }

  /**
   * Before the first change or tick. Without a time to live, places will come that are not filed.
   */
  public void begin() {
    if (ttl == null && store.get(ALL_FILED) != null) {
      store.put(ALL_FILED, null);
    }
  }

  private void replace(String id, @Nullable PlaceEntry old, @Nullable PlaceEntry next) {
    if (old == null
        || next == null
        || old.agenda() != next.agenda()
        || old.filed() != next.filed()) {
      if (old != null && old.agenda() == PlaceEntry.GRAVES) {
        tombstones.remove(id, old.filed());
      } else if (old != null && old.filed() != PlaceEntry.UNFILED) {
        agenda(old.agenda()).remove(id, old.filed());
      }
      if (next != null && next.agenda() == PlaceEntry.GRAVES) {
        tombstones.add(id, next.filed());
      } else if (next != null && next.filed() != PlaceEntry.UNFILED) {
        agenda(next.agenda()).add(id, next.filed());
      }
    }
    store.put(key(id), next == null ? null : next.encode());
  }

  private StoredTimeIndex agenda(char kind) {
    return kind == PlaceEntry.USUAL ? usualLives : ownLives;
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
    if (unfiled != null) {
      unfiled.close();
      unfiled = null;
    }
  }
}
