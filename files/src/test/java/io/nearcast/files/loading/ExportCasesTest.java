package io.nearcast.files.loading;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Where;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.Json;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.ResultCodec;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.testkit.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Reads each file that exports/cases.jsonl lists. A case with "stop" may be refused with those
 * words, and must then be read rightly with the refusal's own advice.
 */
class ExportCasesTest {
  private static final Path FOLDER = Project.root().resolve("files/src/test/resources/exports");

  private final Reading reading = new Reading();

  static Stream<Arguments> cases() throws IOException {
    return Files.readAllLines(FOLDER.resolve("cases.jsonl")).stream()
        .map(line -> Json.asObject("a case", Json.parse(line)))
        .map(one -> Arguments.argumentSet((String) one.get("file"), one));
  }

  private static List<String> texts(Map<String, Object> one, String name) {
    return ((List<?>) one.getOrDefault(name, List.of())).stream().map(Object::toString).toList();
  }

  private static List<String> valuesOf(String option, Map<String, Object> one) {
    List<String> words = texts(one, "options");
    return IntStream.range(1, words.size())
        .filter(i -> words.get(i - 1).equals(option))
        .mapToObj(words::get)
        .toList();
  }

  @ParameterizedTest
  @MethodSource("cases")
  void isReadRightly(Map<String, Object> one) {
    reading.fields = valuesOf("--field", one);
    try {
      check(one);
    } catch (UnusableInput refusal) {
      assertThat(one).as(refusal.getMessage()).containsKey("stop");
      assertThat(refusal.getMessage()).contains(texts(one, "stop"));
      reading.paste(refusal.getMessage());
      check(one);
    }
  }

  private void check(Map<String, Object> one) {
    List<String> file = List.of(FOLDER.resolve((String) one.get("file")).toString());
    if (one.containsKey("metres")) {
      checkPlaces(reading.loader().places(file), one);
      return;
    }
    List<Position> positions = reading.positions(file);
    assertThat(positions).isNotEmpty();
    Map<String, Object> found =
        Map.of(
            "users", positions.stream().map(Position::user).distinct().sorted().toList(),
            "positions", (long) positions.size(),
            "time", positions.get(0).time());
    found.forEach(
        (name, value) -> assertThat(value).as(name).isEqualTo(one.getOrDefault(name, value)));
  }

  private static void checkPlaces(List<PlaceRecord> records, Map<String, Object> one) {
    Map<String, Object> conditions = new HashMap<>();
    valuesOf("--where", one)
        .forEach(text -> conditions.put(text.split("=", 2)[0], text.split("=", 2)[1]));
    Places places = new Places(Metric.GEO, IndexKind.RTREE);
    records.stream()
        .map(PlaceRecord::place)
        .filter(Objects::nonNull)
        .forEach(place -> places.put(place, 0));
    List<Neighbour> nearest =
        places.find(Point.latLon(50, 20), 5, Search.nearest().where(Where.of(conditions)));
    assertThat(nearest)
        .map(found -> "" + Math.round(found.distance()))
        .isEqualTo(texts(one, "metres"));
    assertThat(
            nearest.stream()
                .map(found -> new String(new ResultCodec(Metric.GEO).encode(found, null), UTF_8))
                .collect(Collectors.joining()))
        .contains((String) one.getOrDefault("shows", "distance"));
  }
}
