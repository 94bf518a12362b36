package io.nearcast.topology.answers;

import io.nearcast.engine.Result;
import io.nearcast.engine.live.Erasures;
import io.nearcast.index.Neighbour;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the records in the answers topic that may name someone erased, that is, deleted for
 * privacy. Those must not wait for a long interval to end.
 *
 * <p>It works in rounds, each of which may be spread over several ticks. The round after an erasure
 * checks every answer. Any other round checks only the answers noted by {@link #changed}.
 */
final class ErasedAnswers {
  /** The rest between two rounds. With an interval up to this, no rounds are needed. */
  static final long REST_MILLIS = 1000;

  /** With sharded places or a paused search, an answer may get a place just after its erasure. */
  private static final long SETTLING_MILLIS = 30_000;

  private final Erasures erasedPlaces;
  private final Deque<AnswerSlot> thisRound = new ArrayDeque<>();
  private final Set<AnswerSlot> nextRound = new LinkedHashSet<>();
  private Set<String> usersOfThisRound = Set.of();
  private Set<String> usersOfNextRound = new HashSet<>();
  private long erasedPlacesChecked;
  private long nextRoundAt;

  /** How many erasures of places all answers reflect, so that their ids are harmless again. */
  private long settled;

  /** The next value of {@link #settled}, and the time up to which answers must be current then. */
  private long settling;

  private long settlesAt;

  ErasedAnswers(Erasures erasedPlaces) {
    this.erasedPlaces = erasedPlaces;
    settled = settling = erasedPlaces.count();
  }

  void userErased(String user) {
    usersOfNextRound.add(user);
  }

  /** Call this when an answer begins to differ from the topic, or could not be written. */
  void changed(AnswerSlot slot) {
    if (mayNameErased(slot)) {
      nextRound.add(slot);
    }
  }

  void written(AnswerSlot slot, @Nullable Result snapshot) {
    slot.erasuresReflected = settled;
    slot.written =
        snapshot == null ? List.of() : snapshot.added().stream().map(Neighbour::id).toList();
  }

  /** Notes how far the task's answers are behind the changes to places. */
  void noteStaleness(long now, long stalenessMillis) {
    if (now - stalenessMillis >= settlesAt) {
      settled = settling;
    }
    if (settled == settling) {
      settling = erasedPlaces.count();
      settlesAt = now + SETTLING_MILLIS;
    }
  }

  /** Hands the answers that it finds to {@code write}, until the round ends or must pause. */
  void tick(
      long now, Collection<AnswerSlot> all, BooleanSupplier pause, Consumer<AnswerSlot> write) {
    if (thisRound.isEmpty()) {
      if (now < nextRoundAt) {
        return;
      }
      beginRound(all);
    }
    nextRoundAt = now + REST_MILLIS;
    while (!thisRound.isEmpty() && !pause.getAsBoolean()) {
      AnswerSlot slot = thisRound.remove();
      if (mayNameErased(slot)) {
        write.accept(slot);
      }
    }
  }

  private void beginRound(Collection<AnswerSlot> all) {
    long count = erasedPlaces.count();
    thisRound.addAll(count > erasedPlacesChecked || !usersOfNextRound.isEmpty() ? all : nextRound);
    nextRound.clear();
    erasedPlacesChecked = count;
    usersOfThisRound = usersOfNextRound;
    usersOfNextRound = new HashSet<>();
  }

  /** An unknown record counts too, because the task that wrote it may have missed an erasure. */
  private boolean mayNameErased(AnswerSlot slot) {
    List<String> written = slot.written;
    long from = slot.erasuresReflected;
    return slot.changed
        && (written == null
            || usersOfThisRound.contains(slot.key.user())
            || (erasedPlaces.count() > from
                && written.stream().anyMatch(id -> erasedPlaces.mayHaveSince(id, from))));
  }
}
