package io.nearcast.bench.isolation;

import io.nearcast.engine.Query;
import io.nearcast.formats.Json;
import io.nearcast.formats.Limits;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One user's queries at every limit: 100 of them, with k = 1,000, in a record of nearly 1 MB. */
enum WorstQueries {
  FILTERS("100 conditions and long lists that no place passes"),
  RESULTS("ordered answers that change wholly at each position"),
  TRAVEL("travel for up to 86,400 s, half with those filters");

  final String title;

  WorstQueries(String title) {
    this.title = title;
  }

  byte[] record() {
    return Json.bytes(
        Json.object(
            "queries", IntStream.range(0, Limits.QUERIES_PER_USER).mapToObj(this::query).toList()));
  }

  private Map<String, @Nullable Object> query(int number) {
    Map<String, @Nullable Object> query =
        Json.object("name", "q" + number, "k", Query.MAX_K, "ordered", true);
    if (this == FILTERS || (this == TRAVEL && number % 2 == 0)) {
      query.put("where", filter(number));
    }
    if (this == TRAVEL) {
      query.putAll(Json.object("travel", number % 4 < 2 ? "car" : "foot", "maxSeconds", 86_400));
    }
    return query;
  }

  /** No index serves it, and only its last condition fails. */
  private static Map<String, Object> filter(int number) {
    Map<String, Object> where = new LinkedHashMap<>();
    where.put(
        "kind",
        Map.of(
            "ne",
            IntStream.range(0, number < 14 ? Limits.LISTED_VALUES - Limits.CONDITIONS : 1)
                .boxed()
                .toList()));
    IntStream.range(2, Limits.CONDITIONS).forEach(i -> where.put("p" + i, Map.of("ne", number)));
    where.put("absent", Map.of("gt", number));
    return where;
  }
}
