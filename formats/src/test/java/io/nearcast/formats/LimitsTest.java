package io.nearcast.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.engine.Query;
import io.nearcast.engine.Where;
import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.index.Metric;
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

  private static void readPlace(String type, Object coordinates) {
    byte[] record =
        Json.bytes(Map.of("id", "p", "geometry", Map.of("type", type, "coordinates", coordinates)));
    FeedFormat.JSON
        .placesByOwnIds(ValidationRules.of(Metric.GEO), FieldChoices.NONE)
        .decode(null, record, 0, place -> {});
  }

  private static List<List<List<Double>>> ring(double innerRadius) {
    return List.of(
        IntStream.rangeClosed(0, 10_000)
            .map(i -> i % 10_000)
            .mapToObj(
                i -> {
                  double radius = i % 2 == 0 ? innerRadius : 0.2;
                  return List.of(
                      20 + radius * Math.cos(i * Math.PI / 5000),
                      50 + radius * Math.sin(i * Math.PI / 5000));
                })
            .toList());
  }

  @Test
  void aShapeThatIsSlowToMeasureIsTooLargeUnlikeASmoothOneOfItsSize() {
    readPlace("Polygon", ring(0.2));
    assertThatThrownBy(() -> readPlace("Polygon", ring(0.001)))
        .hasMessageContaining("1000 of its edges");
    List<List<Integer>> repeated =
        IntStream.range(0, 20_000).mapToObj(i -> List.of(1 + i % 2, 1 + i % 3)).toList();
    assertThatThrownBy(() -> readPlace("MultiPoint", repeated))
        .hasMessageContaining("1000 of its edges");
  }
}
