package io.nearcast.engine;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.filter.PropertyIndex;
import io.nearcast.engine.live.ChangeTimes;
import io.nearcast.engine.live.Deadlines;
import io.nearcast.engine.live.DeletedPlaces;
import io.nearcast.engine.live.Erasures;
import io.nearcast.engine.live.MovingPlace;
import io.nearcast.engine.live.PlaceChanges;
import io.nearcast.engine.live.PlaceUpdate;
import io.nearcast.engine.live.TombstoneRetention;
import io.nearcast.engine.live.Versions;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Internal;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.PlaceSlots;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import it.unimi.dsi.fastutil.objects.Object2ObjectOpenHashMap;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The live set of places, shared by any number of engines. Safe for use from any thread.
 *
 * <p>Each change is appended to a bounded buffer, which every engine reads at its own pace. Until
 * the first engine or search arrives, places are only collected, and then indexed in one bulk load.
 *
 * <p>{@code time} is the event time of a change. A change that is older than the place's last one
 * is ignored, also for a day after the place was deleted. {@code now} is when the change arrived,
 * and starts the time to live.
 */
public final class Places {
  /** As a place's TTL, selects the TTL that was given to the constructor. */
  @Internal public static final long DEFAULT_TTL = 0;

  private static final long UNTIMED = Versions.NO_TIME;
  private static final int CHANGES_CAPACITY = 1 << 16;

  private final Metric metric;
  private final IndexKind kind;
  private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
  private final PlaceChanges changes;
  private final PropertyIndex properties;
  private final Erasures erasures = new Erasures();
  private final Deadlines<Expiry> deadlines;

  /** Has an entry only for the places that have an event time or a deadline. */
  private final Map<String, Expiry> expiries = new Object2ObjectOpenHashMap<>();

  private final DeletedPlaces deleted;

  private final PlaceSlots slots = new PlaceSlots(/* expected= */ 0);
  private final ChangeTimes changeTimes = new ChangeTimes();
  private volatile @Nullable PlaceIndex index;
  private volatile long earliestDeadline = Deadlines.NEVER;

  private static final class Expiry extends Deadlines.Item {
    long time = UNTIMED;
    boolean hasOwnTtl;

    Expiry(String id) {
      super(id);
    }
  }

  /** Creates a set whose places never expire. */
  public Places(Metric metric, IndexKind kind) {
    this(metric, kind, null);
  }

  /** Creates a set whose places expire {@code ttl} after their last put; null for never. */
  public Places(Metric metric, IndexKind kind, @Nullable Duration ttl) {
    this(metric, kind, ttl, CHANGES_CAPACITY);
  }

  /** Creates a set that remembers any number of deletions, for input that is in memory anyway. */
  @Internal
  public static Places withoutTombstoneLimit(
      Metric metric, IndexKind kind, @Nullable Duration ttl) {
    return new Places(metric, kind, ttl, CHANGES_CAPACITY, Integer.MAX_VALUE);
  }

  Places(Metric metric, IndexKind kind, @Nullable Duration ttl, int changesCapacity) {
    this(metric, kind, ttl, changesCapacity, TombstoneRetention.SOFT_LIMIT);
  }

  private Places(
      Metric metric,
      IndexKind kind,
      @Nullable Duration ttl,
      int changesCapacity,
      int tombstoneLimit) {
    deleted = new DeletedPlaces(tombstoneLimit);
    Deadlines.checkTtl("placeTtl", ttl);
    this.metric = metric;
    this.kind = kind;
    properties = new PropertyIndex(kind, slots);
    this.changes = new PlaceChanges(changesCapacity);
    this.deadlines = new Deadlines<>(ttl);
  }

  public Metric metric() {
    return metric;
  }

  /** Adds, moves, edits or renews a place, whatever the time of the last change. */
  public void put(Place place, long now) {
    change(place.id(), place, UNTIMED, now, DEFAULT_TTL);
  }

  /** As {@link #put(Place, long)}, unless the last change is newer: then it returns false. */
  public boolean put(Place place, long time, long now) {
    return change(place.id(), place, time, now, DEFAULT_TTL);
  }

  /** Deletes a place, whatever the time of the last change. */
  public void delete(String id, long now) {
    change(id, null, UNTIMED, now, DEFAULT_TTL);
  }

  /** As {@link #delete(String, long)}, unless the last change is newer: then it returns false. */
  public boolean delete(String id, long time, long now) {
    return change(id, null, time, now, DEFAULT_TTL);
  }

  public int size() {
    return locked(lock.readLock(), slots::size);
  }

  /** Finds the k best places for a search from a point, once. */
  public List<Neighbour> find(Point from, int k, Search search) {
    return read(places -> places.find(from, k, search));
  }

  /** Runs a function while no place changes. It must not keep or change the index. */
  @Internal
  public <T> T read(Function<PlaceIndex, T> reader) {
    PlaceIndex places = index();
    return locked(lock.readLock(), () -> reader.apply(places));
  }

  /** The number of changes so far. During {@link #read}, it identifies the state being read. */
  @Internal
  public long version() {
    return changes.head();
  }

  /** Deletes the places whose time to live has run out. {@link Engine#advance} calls it. */
  public void expire(long now) {
    expire(now, Integer.MAX_VALUE);
  }

  /** Deletes at most {@code limit} expired places, and returns whether more may be due. */
  boolean expire(long now, int limit) {
    deleted.advanceTo(now);
    return now >= earliestDeadline
        && locked(
            lock.writeLock(),
            () -> {
              Expiry due;
              for (int i = 0; i < limit && (due = deadlines.firstDue(now)) != null; i++) {
                markDeleted(due.id, due.time, now);
                replace(due.id, null, due.deadline());
              }
              earliestDeadline = deadlines.earliest();
              return now >= earliestDeadline;
            });
  }

  /** Applies changes in order. Searches wait meanwhile, so the list should be short. */
  @Internal
  public void apply(List<PlaceUpdate> updates) {
    lock.writeLock().lock();
    try {
      prefetch(updates);
      for (PlaceUpdate update : updates) {
        if (update instanceof PlaceUpdate.Move move) {
          apply(move);
        } else if (update instanceof PlaceUpdate.Put put) {
          setDeadline(put.id(), /* known= */ null, put.deadline());
          replace(put.id(), put.place(), put.time());
        }
      }
    } finally {
      lock.writeLock().unlock();
    }
  }

  private void apply(PlaceUpdate.Move move) {
    MovingPlace moving = move.place();
    int slot = moving.slotIn(slots);
    Expiry expiry = setDeadline(moving.id(), (Expiry) moving.expiry, move.deadline());
    if (expiry != moving.expiry) { // A reference write goes through the GC's barrier.
      moving.expiry = expiry;
    }
    replace(slot, moving.at(move.x(), move.y(), slots.at(slot)), move.time());
  }

  private void prefetch(List<PlaceUpdate> updates) {
    PlaceIndex places = index;
    if (places != null) {
      int[] moving = new int[updates.size()];
      for (int i = 0; i < moving.length; i++) {
        moving[i] =
            updates.get(i) instanceof PlaceUpdate.Move move
                ? move.place().lastSlot()
                : PlaceSlots.NONE;
      }
      places.prefetch(moving);
    }
  }

  /** Returns the place's entry among the deadlines. Passing its last one saves a lookup. */
  private @Nullable Expiry setDeadline(String id, @Nullable Expiry known, long deadline) {
    if (deadline == Deadlines.NEVER) {
      clearExpiry(id);
      return null;
    }
    Expiry expiry =
        known != null && known.isQueued() ? known : expiries.computeIfAbsent(id, Expiry::new);
    deadlines.set(expiry, deadline);
    lowerEarliest(deadline);
    return expiry;
  }

  /** A copy of all ids. Unlike {@link #index}, this does not cause the bulk load. */
  @Internal
  public List<String> ids() {
    return locked(lock.readLock(), slots::copy).stream().map(Place::id).toList();
  }

  /** The earliest deadline, or {@code NEVER} if there is none up to the time {@code limit}. */
  long nextExpiry(long limit) {
    if (limit < earliestDeadline) {
      return Deadlines.NEVER;
    }
    return locked(
        lock.writeLock(),
        () -> {
          Expiry due = deadlines.firstDue(limit);
          earliestDeadline = deadlines.earliest();
          return due == null ? Deadlines.NEVER : due.deadline();
        });
  }

  /**
   * Puts a place, or with null deletes it. Returns false if its last change is newer.
   *
   * @param time the event time; {@code Long.MIN_VALUE} for none
   * @param ttlMillis a TTL, {@link #DEFAULT_TTL}, or {@code Long.MAX_VALUE} for no expiry
   */
  @Internal
  public boolean change(String id, @Nullable Place place, long time, long now, long ttlMillis) {
    if (place != null) {
      place.check(metric);
    }
    lock.writeLock().lock();
    try {
      Expiry expiry = expiries.isEmpty() ? null : expiries.get(id);
      long lastTime = expiry == null ? deleted.timeOf(id, now) : expiry.time;
      if (!Versions.replaces(time, lastTime, /* writtenLater= */ true)) {
        return false;
      }
      if (place == null) {
        markDeleted(id, time, now);
      } else if (expiry != null) {
        renew(expiry, time, now, ttlMillis);
      } else {
        deleted.remove(id);
        if (time != UNTIMED || deadlines.hasTtl() || ttlMillis != DEFAULT_TTL) {
          expiry = new Expiry(id);
          expiries.put(id, expiry);
          renew(expiry, time, now, ttlMillis);
        }
      }
      replace(id, place, time == UNTIMED ? now : time);
      return true;
    } finally {
      lock.writeLock().unlock();
    }
  }

  private void renew(Expiry expiry, long time, long now, long ttlMillis) {
    expiry.time = time;
    boolean ownTtl = ttlMillis != DEFAULT_TTL;
    if (ownTtl || expiry.hasOwnTtl) {
      deadlines.set(expiry, ownTtl ? Deadlines.after(now, ttlMillis) : Deadlines.NEVER);
    }
    if (!ownTtl) {
      deadlines.renew(expiry, now);
    }
    expiry.hasOwnTtl = ownTtl;
    lowerEarliest(expiry.deadline());
  }

  private void lowerEarliest(long deadline) {
    long earliest = earliestDeadline;
    if (deadline < earliest) {
      earliestDeadline = deadline;
    }
  }

  private void clearExpiry(String id) {
    Expiry expiry = expiries.isEmpty() ? null : expiries.remove(id);
    if (expiry != null) {
      deadlines.cancel(expiry);
    }
  }

  private void markDeleted(String id, long time, long now) {
    clearExpiry(id);
    if (time == UNTIMED) {
      deleted.remove(id);
    } else {
      deleted.put(id, time, now);
    }
  }

  private void replace(String id, @Nullable Place after, long time) {
    replace(slots.slotOf(id), after, time);
  }

  private void replace(int slot, @Nullable Place after, long time) {
    Place before = slots.at(slot);
    if (Objects.equals(after, before)) {
      return;
    }
    // All versions of a place share one string as their id, so comparing them reads no text.
    Place next = after == null || before == null ? after : after.withIdOf(before);
    PlaceIndex places = index;
    if (places == null) {
      changeTimes.set(slots.set(slot, next), time);
      return;
    }
    int changed = places.set(slot, next);
    properties.changed(changed, before, next);
    changeTimes.set(changed, time);
    String id = requireNonNull(before == null ? next : before).id();
    changes.append(new PlaceChanges.Change(id, before, next, time));
  }

  /** The time of a place's last change, or {@code Long.MIN_VALUE} if there is no such place. */
  @Internal
  public long lastChangeTime(String id) {
    return locked(lock.readLock(), () -> changeTimes.get(slots.slotOf(id)));
  }

  @Internal
  public PlaceIndex index() {
    PlaceIndex places = index;
    return places != null ? places : locked(lock.writeLock(), this::buildIndex);
  }

  private PlaceIndex buildIndex() {
    PlaceIndex places = index;
    if (places == null) {
      places = PlaceIndex.over(metric, kind, slots);
      index = places;
    }
    return places;
  }

  @Internal
  public PropertyIndex properties() {
    return properties;
  }

  @Internal
  public Erasures erasures() {
    return erasures;
  }

  @Internal
  public Lock readLock() {
    return lock.readLock();
  }

  @Internal
  public PlaceChanges changes() {
    return changes;
  }

  private static <T> T locked(Lock lock, Supplier<T> action) {
    lock.lock();
    try {
      return action.get();
    } finally {
      lock.unlock();
    }
  }
}
