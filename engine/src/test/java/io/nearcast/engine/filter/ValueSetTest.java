package io.nearcast.engine.filter;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.testkit.Seeds;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ValueSetTest {
  private static final List<Object> VALUES =
      Arrays.asList(
          null,
          true,
          false,
          "true",
          "TRUE",
          "false",
          "",
          "a",
          "10",
          "10.0",
          "1e1",
          "010",
          10,
          10L,
          10.0,
          2.5,
          "2.50",
          0,
          -0.0,
          "0",
          9_007_199_254_740_993L,
          9_007_199_254_740_992.0,
          "9007199254740993",
          new BigInteger("123456789012345678901234567890"));

  @Test
  void aLookUpAgreesWithComparingEachValue() {
    Seeds.forEach(
        200,
        seed -> {
          Random random = new Random(seed);
          List<Object> listed = VALUES.stream().filter(value -> random.nextInt(6) == 0).toList();
          ValueSet set = new ValueSet(listed);
          for (Object value : VALUES) {
            assertThat(set.contains(value))
                .as("%s in %s", value, listed)
                .isEqualTo(listed.stream().anyMatch(one -> Values.equal(value, one)));
          }
        });
  }
}
