package io.nearcast.topology;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.topology.config.AnswersTopic;
import io.nearcast.topology.routing.Router;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Erasures reach an answers topic that is otherwise written only once an hour. */
class AnswerErasureTest extends DrivenTopology {
  private static final String AT_A = "{'lat':10,'lon':10}";
  private static final String AT_B = "{'lat':10,'lon':10.002}";

  @BeforeEach
  void startWithTwoUsers() {
    start(
        settings ->
            settings.withAnswers(new AnswersTopic("nearcast.answers", Duration.ofHours(1))));
    send("positions", "u", AT_A);
    send("positions", "other", AT_B);
    assertThat(answersSoon()).hasSize(2);
    send("positions", "other", AT_A);
    send("positions", "other", AT_B);
    assertThat(answersSoon()).isEmpty();
  }

  private List<String> answersSoon() {
    IntStream.range(0, 2).forEach(second -> pass(Duration.ofSeconds(1)));
    return read("answers").stream()
        .map(
            record ->
                record.value() == null
                    ? record.key() + " deleted"
                    : Samples.brief(record.value().getBytes(UTF_8)))
        .toList();
  }

  private void erase(String topic, String id) {
    send(topic, id, null, Duration.ZERO, Router.ERASE_HEADER);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anErasedUsersAnswerIsDeletedAtOnce(boolean hasLeft) {
    if (hasLeft) {
      send("positions", "u", null);
      assertThat(answersSoon()).isEmpty();
    }
    erase("positions", "u");
    assertThat(answersSoon()).containsExactly("[\"u\",\"default\"] deleted");
  }

  @Test
  void onlyTheAnswersThatHoldAnErasedPlaceAreWrittenAtOnce() {
    erase("places", "a");
    assertThat(answersSoon()).containsExactly("u/default 2 snapshot +b");
    assertThat(answersSoon()).isEmpty();
  }

  @Test
  void anErasedPlaceLeavesTheTopicAlthoughNoResultNamesIt() {
    send("positions", "u", AT_B);
    assertThat(answersSoon()).isEmpty();
    erase("places", "a");
    assertThat(answersSoon()).containsExactly("u/default 2 snapshot +b");
  }
}
