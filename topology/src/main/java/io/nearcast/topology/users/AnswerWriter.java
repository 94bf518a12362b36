package io.nearcast.topology.users;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.Engine;
import io.nearcast.engine.Places;
import io.nearcast.engine.Result;
import io.nearcast.engine.live.Erasures;
import io.nearcast.engine.users.SavedUser;
import io.nearcast.formats.Json;
import io.nearcast.formats.ResultCodec;
import io.nearcast.index.Neighbour;
import io.nearcast.topology.routing.Nodes;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;

/**
 * Writes a user task's part of the answers topic: each query's whole answer under the query's key,
 * at most once per interval, and a tombstone after the query has ended. An erasure, which is a
 * deletion for privacy, cuts the interval short for the answers that it concerns.
 *
 * <p>The set of unwritten answers is not stored, so a task that opens writes all answers again.
 * That would miss an ended query, so an unwritten tombstone is noted in the {@link UserStore}.
 */
final class AnswerWriter {
  /** The longest that an erasure waits for an interval to end. */
  private static final long ERASURE_CHECK_MILLIS = 1000;

  private final ProcessorContext<Object, Object> context;
  private final UserStore store;
  private final ResultCodec codec;
  private final long everyMillis;
  private final Map<Key, Slot> slots = new HashMap<>();
  private final Deque<Slot> ready = new ArrayDeque<>();
  private final Deque<Slot> coolingDown = new ArrayDeque<>();
  private final Erasures erasedPlaces;

  /** The users erased since the last check for erasures, and the count of erased places then. */
  private final Set<String> erasedUsers = new HashSet<>();

  private long erasedPlacesChecked;
  private boolean erasureCheckDue;
  private long nextErasureCheck;

  private record Key(String user, String query) {
    String text() {
      return new String(Json.bytes(List.of(user, query)), UTF_8);
    }
  }

  /** A key that is about to be written, or was written within the last interval. */
  private static final class Slot {
    final Key key;
    boolean changed;
    boolean endIsStored; // Whether the store notes that this key still needs its tombstone.
    long cooldownEnd;

    /** The ids of the places in the topic's answer; null if they are not known. */
    @Nullable List<String> written;

    Slot(Key key) {
      this.key = key;
    }
  }

  AnswerWriter(
      ProcessorContext<Object, Object> context, UserStore store, Places places, Duration every) {
    this.context = context;
    this.store = store;
    codec = new ResultCodec(places.metric());
    erasedPlaces = places.erasures();
    everyMillis = every.toMillis();
    for (String text : store.waitingEnds()) {
      List<?> names = Json.asList("a key", Json.parse(text));
      Key key = new Key(String.valueOf(names.get(0)), String.valueOf(names.get(1)));
      markChanged(key, /* inherited= */ true).endIsStored = true;
    }
  }

  void sent(Result result) {
    Slot slot = markChanged(new Key(result.user(), result.query()), /* inherited= */ false);
    if (result.type() == Result.Type.END && !slot.endIsStored) {
      slot.endIsStored = true;
      store.setWaitingEnd(slot.key.text(), true);
    }
  }

  void restored(SavedUser user) {
    for (String query : user.sent().keySet()) {
      markChanged(new Key(user.id(), query), /* inherited= */ true);
    }
  }

  /** Call this after the user's queries have ended. */
  void erased(String user) {
    if (hasLongInterval()) {
      erasedUsers.add(user);
      erasureCheckDue = true;
    }
  }

  /**
   * An inherited key waits, as the previous task may have just written it. It may also have missed
   * an erasure, so the next check for erasures ends the wait.
   */
  private Slot markChanged(Key key, boolean inherited) {
    Slot slot = slots.get(key);
    if (slot == null) {
      slot = new Slot(key);
      slots.put(key, slot);
      if (inherited) {
        startCooldown(slot, context.currentSystemTimeMs());
      } else {
        ready.add(slot);
      }
    }
    slot.changed = true;
    erasureCheckDue = erasureCheckDue || mayHoldErased(slot);
    return slot;
  }

  private void startCooldown(Slot slot, long now) {
    slot.cooldownEnd = now + everyMillis;
    coolingDown.add(slot);
  }

  void tick(long now, Engine engine, BooleanSupplier pause, Consumer<String> restoreUser) {
    if (hasLongInterval() && now >= nextErasureCheck) {
      nextErasureCheck = now + ERASURE_CHECK_MILLIS;
      releaseErased();
    }
    while (!coolingDown.isEmpty() && coolingDown.element().cooldownEnd <= now) {
      Slot slot = coolingDown.remove();
      if (slot.changed) {
        ready.add(slot);
      } else {
        slots.remove(slot.key);
      }
    }
    while (!ready.isEmpty() && !pause.getAsBoolean()) {
      Slot slot = ready.remove();
      restoreUser.accept(slot.key.user());
      if (!engine.isAnswerPending(slot.key.user(), slot.key.query())) {
        write(slot, engine.snapshot(slot.key.user(), slot.key.query()));
      }
      startCooldown(slot, now);
      erasureCheckDue = erasureCheckDue || mayHoldErased(slot);
    }
  }

  private boolean hasLongInterval() {
    return everyMillis > ERASURE_CHECK_MILLIS;
  }

  /** Ends the wait of the changed answers whose record in the topic may name someone erased. */
  private void releaseErased() {
    long count = erasedPlaces.count();
    if (erasureCheckDue || count > erasedPlacesChecked) {
      for (int left = coolingDown.size(); left > 0; left--) {
        Slot slot = coolingDown.remove();
        (mayHoldErased(slot) ? ready : coolingDown).add(slot);
      }
      erasedUsers.clear();
      erasedPlacesChecked = count;
      erasureCheckDue = false;
    }
  }

  private boolean mayHoldErased(Slot slot) {
    List<String> written = slot.written;
    return hasLongInterval()
        && slot.changed
        && (written == null
            || erasedUsers.contains(slot.key.user())
            || (erasedPlaces.count() > 0
                && written.stream().anyMatch(id -> erasedPlaces.hasSince(id, 0))));
  }

  private void write(Slot slot, @Nullable Result snapshot) {
    String key = slot.key.text();
    Nodes.send(context, Nodes.ANSWERS, key, snapshot == null ? null : codec.encode(snapshot));
    if (slot.endIsStored) {
      store.setWaitingEnd(key, false);
    }
    slot.changed = slot.endIsStored = false;
    if (hasLongInterval()) {
      slot.written =
          snapshot == null ? List.of() : snapshot.added().stream().map(Neighbour::id).toList();
    }
  }
}
