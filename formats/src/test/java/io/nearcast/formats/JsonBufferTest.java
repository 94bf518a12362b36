package io.nearcast.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JsonBufferTest {
  private static void assertWrittenAsJacksonDoes(double value) {
    assertThat(new String(new JsonBuffer().raw('[').number(value).copyFrom(1), UTF_8))
        .isEqualTo(new String(Json.bytes(value), UTF_8));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1e-7, 0.9999999, 1, 1.0000001, 1.00000001, 10, 100.5, 180, 215, 1e7})
  void aNumberNearALimitIsWrittenAsJacksonDoes(double value) {
    for (double near : new double[] {Math.nextDown(value), value, Math.nextUp(value)}) {
      assertWrittenAsJacksonDoes(near);
      assertWrittenAsJacksonDoes(-near);
    }
  }

  @Test
  void aCoordinateWithAnyCountOfDecimalsIsWrittenAsJacksonDoes() {
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 0; i < 100_000; i++) {
      double scale = Math.pow(10, random.nextInt(10));
      assertWrittenAsJacksonDoes(Math.rint(random.nextDouble(-200, 200) * scale) / scale);
    }
  }
}
