package io.nearcast.topology.places;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Places;
import io.nearcast.engine.live.Deadlines;
import io.nearcast.engine.live.Tombstones;
import io.nearcast.formats.Rules;
import io.nearcast.topology.config.Observer;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.Stamp;
import io.nearcast.topology.store.Agenda;
import io.nearcast.topology.store.Packer;
import io.nearcast.topology.store.StoreKeys;
import io.nearcast.topology.store.Table;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.jspecify.annotations.Nullable;

/**
 * The one judge of the place ids of a partition. Every record for such an id passes here once, and
 * the outcome goes to a {@link Shelf}. Nothing reads the users' topics again, so neither compaction
 * nor a restart can change a decision.
 */
public final class Registry implements AutoCloseable {

  /** Present while every place that {@code --place-ttl} concerns is in its agenda. */
  private static final byte[] ALL_FILED = {'t'};

  private final Table store;
  private final Shelf shelf;
  private final FeedMemory feeds;
  private final @Nullable Duration ttl;
  private final Rules rules;
  private final Observer observer;

  /** The topic that the stamps name when users are places too. */
  private final String usersTopic;

  private final Agenda usualLives;
  private final Agenda ownLives;
  private final Tombstones tombstones;

  /** Goes through the places that came while there was no time to live. */
  private @Nullable KeyValueIterator<byte[], byte[]> unfiled;

  private boolean filingChecked;

  public Registry(Table store, Shelf shelf, TopologyConfig settings) {
    this.store = store;
    this.shelf = shelf;
    rules = settings.rules();
    ttl = settings.placeTtl();
    observer = settings.observer();
    usersTopic = settings.topics().routed();
    feeds = new FeedMemory(store, rules.metric());
    usualLives = new Agenda(store, Registration.USUAL);
    ownLives = new Agenda(store, Registration.OWN);
    tombstones = new Tombstones(new Agenda(store, Registration.GRAVES), observer::tombstoneDropped);
  }

  static long deadline(long renewed, long lifeMillis, @Nullable Duration ttl) {
    return Deadlines.after(
        renewed,
        lifeMillis != Places.USUAL_LIFE
            ? lifeMillis
            : ttl == null ? Deadlines.NEVER : ttl.toMillis());
  }

  /** Returns false for a change that lost to the record that stands. */
  public boolean take(PlaceMessage message, long now) {
    String id = message.id();
    Registration old = get(id);
    if (message instanceof PlaceMessage.Changing changing) {
      PlaceMessage.Change change = changing.change();
      if (old != null && isByUser(change.stamp()) && isOperatorsPlace(old, now)) {
        if (change.content() != null) {
          observer.placeConflict(id);
        }
        return true;
      }
      if (change.stamp().isErasure()) {
        shelf.announceErasure(id);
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
    } else if (message instanceof PlaceMessage.Show show) {
      shelf.show(old == null ? null : old.address(), show.request());
    } else if (message instanceof PlaceMessage.MissedDelete missed
        && old != null
        && old.stamp().equals(missed.stamp())) {
      bury(id, old, old.stamp().withoutTime(), now, now);
    }
    return true;
  }

  private boolean isByUser(Stamp stamp) {
    return stamp.isFrom(usersTopic);
  }

  private boolean isOperatorsPlace(Registration one, long now) {
    return one.address() != null
        && !isByUser(one.stamp())
        && deadline(one.stamp().timestamp(), one.lifeMillis(), ttl) > now;
  }

  /** No time that a user chooses keeps an operator from an id. */
  private boolean wins(PlaceMessage.Change change, Registration old, long now) {
    Stamp stamp = change.stamp();
    return stamp.beats(old.stamp())
        || stamp.overrides(old.stamp(), rules, now)
        || (change.content() != null && isByUser(old.stamp()) && !isByUser(stamp));
  }

  /** Null unless the place is there. */
  byte @Nullable [] addressOf(String id) {
    Registration one = get(id);
    return one == null ? null : one.address();
  }

  /** Says whether the place is there afterwards. */
  private boolean apply(PlaceMessage.Change change, @Nullable Registration old, long now) {
    Stamp stamp = change.stamp();
    PlaceMessage.Content content = change.content();
    if (content == null || deadline(stamp.timestamp(), content.lifeMillis(), ttl) <= now) {
      bury(change.id(), old, stamp, stamp.cause(), now);
      return false;
    }
    byte[] address = shelf.put(change.id(), stamp, content, old == null ? null : old.address());
    Registration next =
        new Registration(
            stamp, content.lifeMillis(), dueUnder(stamp, content.lifeMillis()), address);
    // A renewal leaves it filed too early, so a place renewed every second is filed once a
    // lifetime.
    boolean staysFiled =
        old != null
            && old.agenda() == next.agenda()
            && old.filed() != Registration.UNFILED
            && old.filed() <= next.filed();
    replace(change.id(), old, staysFiled ? refiled(next, requireNonNull(old).filed()) : next);
    return true;
  }

  private long dueUnder(Stamp stamp, long lifeMillis) {
    long deadline = deadline(stamp.timestamp(), lifeMillis, ttl);
    return deadline == Deadlines.NEVER
        ? Registration.UNFILED
        : lifeMillis == Places.USUAL_LIFE ? stamp.timestamp() : deadline;
  }

  private static Registration refiled(Registration one, long filed) {
    return new Registration(one.stamp(), one.lifeMillis(), filed, one.address());
  }

  private void bury(String id, @Nullable Registration old, Stamp stamp, long cause, long now) {
    byte[] address = old == null ? null : old.address();
    if (address != null) {
      shelf.remove(id, address, cause);
      feeds.forget(id);
    } else {
      shelf.confirmAbsent(id);
    }
    replace(id, old, new Registration(stamp, Places.USUAL_LIFE, now, null));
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
    Registration one = requireNonNull(get(id));
    long deadline = deadline(one.stamp().timestamp(), one.lifeMillis(), ttl);
    if (deadline <= now) {
      bury(id, one, one.stamp(), deadline, now);
    } else {
      replace(id, one, refiled(one, dueUnder(one.stamp(), one.lifeMillis())));
    }
  }

  private void fileOlderPlaces(BooleanSupplier pause) {
    if (!filingChecked && ttl != null && store.get(ALL_FILED) == null) {
      unfiled = store.range(new byte[] {Registration.KIND}, new byte[] {Registration.KIND + 1});
    }
    filingChecked = true;
    while (unfiled != null && !pause.getAsBoolean()) {
      if (!unfiled.hasNext()) {
        close();
        store.put(ALL_FILED, Packer.value().toArray());
        return;
      }
      String id = StoreKeys.nameIn(unfiled.next().key);
      Registration one = get(id);
      if (one != null
          && one.agenda() == Registration.USUAL
          && one.filed() == Registration.UNFILED) {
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

  private void replace(String id, @Nullable Registration old, @Nullable Registration next) {
    if (old == null
        || next == null
        || old.agenda() != next.agenda()
        || old.filed() != next.filed()) {
      if (old != null && old.agenda() == Registration.GRAVES) {
        tombstones.remove(id, old.filed());
      } else if (old != null && old.filed() != Registration.UNFILED) {
        agenda(old.agenda()).remove(id, old.filed());
      }
      if (next != null && next.agenda() == Registration.GRAVES) {
        tombstones.add(id, next.filed());
      } else if (next != null && next.filed() != Registration.UNFILED) {
        agenda(next.agenda()).add(id, next.filed());
      }
    }
    store.put(key(id), next == null ? null : next.encode());
  }

  private Agenda agenda(char kind) {
    return kind == Registration.USUAL ? usualLives : ownLives;
  }

  private @Nullable Registration get(String id) {
    byte[] value = store.get(key(id));
    return value == null ? null : Registration.decode(value);
  }

  private static byte[] key(String id) {
    return StoreKeys.of(Registration.KIND, id);
  }

  @Override
  public void close() {
    if (unfiled != null) {
      unfiled.close();
      unfiled = null;
    }
  }
}
