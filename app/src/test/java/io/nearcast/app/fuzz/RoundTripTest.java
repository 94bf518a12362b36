package io.nearcast.app.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.nearcast.testkit.Mangler;
import io.nearcast.testkit.Seeds;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class RoundTripTest {
  static IntStream samples() {
    return IntStream.range(0, RecordProperties.SAMPLES.size() - 1);
  }

  @ParameterizedTest
  @MethodSource("samples")
  void whateverADecoderAcceptsSurvivesOurOwnEncodings(int number) {
    byte[] sample = RecordProperties.SAMPLES.get(number);
    assertThat(RecordProperties.check(sample)).as("the sample itself is accepted").isPositive();
    Seeds.forEach(
        1,
        seed -> {
          Random random = new Random(seed);
          for (int i = 0; i < Integer.getInteger("mangles", 150); i++) {
            byte[] bytes = Mangler.mangle(sample, random);
            assertThatCode(() -> RecordProperties.check(bytes))
                .as(() -> new String(bytes, UTF_8))
                .doesNotThrowAnyException();
          }
        });
  }
}
