package io.nearcast.topology.answers;

import io.nearcast.engine.Engine;
import io.nearcast.engine.Places;
import io.nearcast.engine.Result;
import io.nearcast.engine.users.SavedUser;
import io.nearcast.formats.ResultCodec;
import io.nearcast.topology.routing.Nodes;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.kafka.streams.processor.api.ProcessorContext;

/**
 * Writes a user task's part of the answers topic: each query's whole answer under the query's key,
 * at most once per interval, and a tombstone after the query has ended. The answers that {@link
 * ErasedAnswers} finds are written without that wait.
 *
 * <p>The set of unwritten answers is not stored, so a task that opens writes all answers again.
 * That would miss an ended query, so an unwritten tombstone is noted in {@link WaitingEnds}.
 */
public final class AnswerWriter {
  private final ProcessorContext<Object, Object> context;
  private final WaitingEnds store;
  private final ResultCodec codec;
  private final long everyMillis;
  private final Map<AnswerSlot.Key, AnswerSlot> slots = new HashMap<>();
  private final Deque<AnswerSlot> ready = new ArrayDeque<>();
  private final Deque<AnswerSlot> coolingDown = new ArrayDeque<>();

  /** Empty if the interval is so short that an erasure can wait for it. */
  private final Optional<ErasedAnswers> erased;

  public AnswerWriter(
      ProcessorContext<Object, Object> context, WaitingEnds store, Places places, Duration every) {
    this.context = context;
    this.store = store;
    codec = new ResultCodec(places.metric());
    everyMillis = every.toMillis();
    erased =
        everyMillis > ErasedAnswers.REST_MILLIS
            ? Optional.of(new ErasedAnswers(places.erasures()))
            : Optional.empty();
    for (String text : store.waitingEnds()) {
      markChanged(AnswerSlot.Key.parse(text), /* inherited= */ true).endIsStored = true;
    }
  }

  public void sent(Result result) {
    AnswerSlot slot =
        markChanged(new AnswerSlot.Key(result.user(), result.query()), /* inherited= */ false);
    if (result.type() == Result.Type.END && !slot.endIsStored) {
      slot.endIsStored = true;
      store.setWaitingEnd(slot.key.text(), true);
    }
  }

  public void restored(SavedUser user) {
    for (String query : user.sent().keySet()) {
      markChanged(new AnswerSlot.Key(user.id(), query), /* inherited= */ true);
    }
  }

  /** Call this after the user's queries have ended. */
  public void erased(String user) {
    erased.ifPresent(answers -> answers.userErased(user));
  }

  /**
   * An inherited key waits, as the previous task may have just written it. With a long interval,
   * {@link ErasedAnswers} ends that wait in its next round.
   */
  private AnswerSlot markChanged(AnswerSlot.Key key, boolean inherited) {
    AnswerSlot slot = slots.get(key);
    if (slot == null) {
      slot = new AnswerSlot(key);
      slots.put(key, slot);
      if (inherited) {
        startCooldown(slot, context.currentSystemTimeMs());
      } else {
        ready.add(slot);
      }
    }
    if (!slot.changed) {
      markUnwritten(slot);
    }
    return slot;
  }

  private void markUnwritten(AnswerSlot slot) {
    slot.changed = true;
    erased.ifPresent(answers -> answers.changed(slot));
  }

  private void startCooldown(AnswerSlot slot, long now) {
    slot.cooldownEnd = now + everyMillis;
    coolingDown.add(slot);
  }

  public void tick(long now, Engine engine, BooleanSupplier pause, Consumer<String> restoreUser) {
    erased.ifPresent(
        answers -> {
          answers.noteStaleness(now, engine.stats().waitingMillis());
          answers.tick(now, slots.values(), pause, slot -> write(slot, engine, restoreUser));
        });
    while (!coolingDown.isEmpty() && coolingDown.element().cooldownEnd <= now) {
      AnswerSlot slot = coolingDown.remove();
      if (slot.changed) {
        ready.add(slot);
      } else {
        slots.remove(slot.key);
      }
    }
    while (!ready.isEmpty() && !pause.getAsBoolean()) {
      AnswerSlot slot = ready.remove();
      if (slot.changed) {
        write(slot, engine, restoreUser);
      }
      startCooldown(slot, now);
    }
  }

  private void write(AnswerSlot slot, Engine engine, Consumer<String> restoreUser) {
    restoreUser.accept(slot.key.user());
    if (!engine.prepareSnapshot(slot.key.user(), slot.key.query())) {
      markUnwritten(slot);
      return;
    }
    Result snapshot = engine.snapshot(slot.key.user(), slot.key.query());
    String key = slot.key.text();
    Nodes.send(context, Nodes.ANSWERS, key, snapshot == null ? null : codec.encode(snapshot));
    if (slot.endIsStored) {
      store.setWaitingEnd(key, false);
    }
    slot.changed = slot.endIsStored = false;
    erased.ifPresent(answers -> answers.written(slot, snapshot));
  }
}
