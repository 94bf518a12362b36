package io.nearcast.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class WhereTest {
  private static final Place TAXI =
      Place.of(
          "t",
          new Point(0, 0),
          Map.of(
              "kind",
              "taxi",
              "seats",
              "10",
              "fare",
              2.5,
              "free",
              "TRUE",
              "zip",
              "00530",
              "tags",
              List.of("wifi", "van"),
              "since",
              "2024-05-01",
              "big",
              9_007_199_254_740_993L));

  private static boolean matches(String property, Object wanted) {
    return Where.of(Collections.singletonMap(property, wanted)).test(TAXI);
  }

  @Test
  void textThatSpellsANumberComparesAsOne() {
    assertThat(matches("seats", 10)).isTrue();
    assertThat(matches("seats", Map.of("gt", 9, "lte", "10"))).isTrue();
    assertThat(matches("seats", Map.of("lt", 9))).isFalse();
    assertThat(matches("fare", "2.50")).isTrue();
    assertThat(matches("kind", Map.of("gte", 0))).isFalse();
    assertThat(matches("zip", "530")).isFalse();
    assertThat(matches("big", 9_007_199_254_740_992L)).isFalse();
  }

  @Test
  void listsBooleansAndText() {
    assertThat(matches("kind", List.of("bus", "taxi"))).isTrue();
    assertThat(matches("kind", List.of())).isFalse();
    assertThat(matches("kind", Map.of("ne", List.of("bus", "taxi")))).isFalse();
    assertThat(matches("tags", "van")).isTrue();
    assertThat(matches("free", true)).isTrue();
    assertThat(matches("since", Map.of("gte", "2024-01-01"))).isTrue();
  }

  @Test
  void aMissingPropertyEqualsOnlyNull() {
    assertThat(matches("colour", null)).isTrue();
    assertThat(matches("colour", Map.of("ne", "red"))).isTrue();
    assertThat(matches("colour", Map.of("exists", false))).isTrue();
    assertThat(matches("colour", Map.of("lt", 1))).isFalse();
    assertThat(matches("kind", Map.of("exists", false))).isFalse();
  }

  @Test
  void anUnknownOperatorIsNamed() {
    assertThatThrownBy(() -> matches("seats", Map.of("min", 4)))
        .hasMessageStartingWith("where.seats has the unknown operator \"min\"");
  }
}
