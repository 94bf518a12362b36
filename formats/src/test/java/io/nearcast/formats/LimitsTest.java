package io.nearcast.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.engine.Query;
import io.nearcast.engine.Where;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LimitsTest {
  private static Map<String, Object> conditions(int count) {
    return IntStream.range(0, count).boxed().collect(Collectors.toMap(i -> "p" + i, i -> i));
  }

  private static Map<String, Object> lists(int values) {
    return Map.of(
        "a",
        IntStream.range(0, 5000).boxed().toList(),
        "b",
        Map.of("ne", IntStream.range(5000, values).boxed().toList()));
  }

  private static QueriesRecord read(Map<String, Object> where) {
    return QueriesRecord.of("u", Map.of("queries", List.of(Map.of("where", where))), 10);
  }

  @Test
  void aFilterMayReachItsLimits() {
    assertThat(read(conditions(100)).queries()).hasSize(1);
    assertThat(read(lists(10_000)).queries()).hasSize(1);
  }

  @Test
  void aLongerFilterIsTooLarge() {
    assertThatThrownBy(() -> read(conditions(101)))
        .hasMessageContainingAll("101", "100", "conditions");
    assertThatThrownBy(() -> read(lists(10_001))).hasMessageContaining("values in its lists");
  }

  @Test
  void aLongerFilterThatWasStoredIsStillRead() {
    List<Query> queries = List.of(Query.nearest(1).withWhere(Where.of(conditions(500))));
    byte[] stored = new QueriesRecord("u", queries).encode();
    assertThat(QueriesRecord.decodeStored(stored).encode()).isEqualTo(stored);
  }
}
