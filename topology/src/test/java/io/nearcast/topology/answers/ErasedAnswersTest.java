package io.nearcast.topology.answers;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.live.Erasures;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ErasedAnswersTest {
  private final Erasures places = new Erasures();
  private final ErasedAnswers answers = new ErasedAnswers(places);
  private final List<AnswerSlot> all = new ArrayList<>();

  private AnswerSlot changedAnswer(String user, List<String> written) {
    AnswerSlot slot = new AnswerSlot(new AnswerSlot.Key(user, "default"));
    slot.written = written;
    slot.changed = true;
    all.add(slot);
    answers.changed(slot);
    return slot;
  }

  /** Returns the users found by a tick that has time to check so many answers. */
  private List<String> tick(long now, int checks) {
    AtomicInteger left = new AtomicInteger(checks);
    List<String> found = new ArrayList<>();
    answers.tick(
        now,
        all,
        () -> left.getAndDecrement() <= 0,
        slot -> {
          found.add(slot.key.user());
          slot.changed = false;
        });
    return found;
  }

  @Test
  void aRoundPausesAndLosesNoErasureThatComesMeanwhile() {
    changedAnswer("u1", List.of("a"));
    changedAnswer("u2", List.of("b"));
    changedAnswer("u3", List.of("c"));
    changedAnswer("u4", List.of("d"));
    changedAnswer("u5", List.of("e"));
    places.add("c");
    answers.userErased("u4");
    assertThat(tick(0, 2)).isEmpty();
    places.add("a");
    answers.userErased("u2");
    assertThat(tick(10, 9)).containsExactly("u3", "u4");
    assertThat(tick(1009, 9)).isEmpty();
    assertThat(tick(1010, 9)).containsExactly("u1", "u2");
  }

  @Test
  void anAnswerThatChangesAfterTheErasuresRoundIsFoundWithoutCheckingTheOthers() {
    changedAnswer("other", List.of("b"));
    places.add("a");
    assertThat(tick(0, 9)).isEmpty();
    changedAnswer("u", List.of("a"));
    assertThat(tick(1000, 1)).containsExactly("u");
  }

  @Test
  void anErasureCountsAlthoughLaterOnesHaveDisplacedItsId() {
    changedAnswer("u", List.of("a"));
    places.add("a");
    IntStream.range(0, 100_000).forEach(i -> places.add("other" + i));
    assertThat(places.hasSince("a", 0)).isFalse();
    assertThat(tick(0, 9)).containsExactly("u");
  }

  @ParameterizedTest
  @CsvSource({"0, false", "20000, true"})
  void anIdThatComesBackIsHarmlessOnceAllAnswersReflectItsErasure(long staleness, boolean found) {
    places.add("a");
    answers.noteStaleness(0, 0);
    answers.noteStaleness(40_000, staleness);
    AnswerSlot slot = changedAnswer("u", List.of());
    answers.written(slot, null);
    slot.written = List.of("a");
    assertThat(tick(40_000, 9)).hasSize(found ? 1 : 0);

    places.add("a");
    slot.changed = true;
    assertThat(tick(41_000, 9)).containsExactly("u");
  }

  @Test
  void anAnswerThatAnEarlierTaskWroteIsFoundWithoutAnyErasure() {
    changedAnswer("u", null);
    assertThat(tick(0, 9)).containsExactly("u");
  }
}
