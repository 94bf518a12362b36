package io.nearcast.topology;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.formats.Json;
import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.testkit.Project;
import io.nearcast.topology.config.InputOptions;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.config.TopologyConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Records shaped like those of common Kafka pipelines, through the whole topology. */
class PipelinesTest {
  private static final Instant NOW = Instant.ofEpochSecond(1_790_000_010);
  private static final String UNAVAILABLE = "'__debezium_unavailable_value'";
  private static final String POINT = "{'wkb':'AQEAACDmEAAAZmZmZmbmOEDNzMzMzAxOQA=='}";

  private NearcastTopology nearcast;
  private TopologyTestDriver driver;

  private void start(FeedFormat positions, FeedFormat places, String... fields) {
    start(inputs -> inputs.withFormats(positions, places, FieldChoices.parse(List.of(fields))));
  }

  private void start(UnaryOperator<InputOptions> inputs) {
    Properties config = NearcastTopology.streamsDefaults();
    config.put(StreamsConfig.APPLICATION_ID_CONFIG, "test");
    nearcast = new NearcastTopology(TopologyConfig.defaults().withPartitions(1).withInputs(inputs));
    driver = new TopologyTestDriver(nearcast.addTo(new Topology()), config, NOW);
  }

  @AfterEach
  void close() {
    driver.close();
  }

  private void send(String topic, TestRecord<byte[], byte[]> record) {
    driver
        .createInputTopic(
            "nearcast." + topic,
            new ByteArraySerializer(),
            new ByteArraySerializer(),
            NOW,
            Duration.ZERO)
        .pipeInput(record);
    driver.advanceWallClockTime(Duration.ofMillis(20));
  }

  private void row(String columns) {
    send(
        "places",
        new TestRecord<>(
            "p".getBytes(UTF_8),
            ("{'op':'u','after':{" + columns + "}}").replace('\'', '"').getBytes(UTF_8)));
  }

  private List<TestRecord<String, String>> read(String topic) {
    return driver
        .createOutputTopic("nearcast." + topic, new StringDeserializer(), new StringDeserializer())
        .readRecordsToList();
  }

  private List<String> reasons() {
    return read("rejects").stream()
        .map(one -> new String(one.headers().lastHeader("reason").value(), UTF_8))
        .toList();
  }

  private List<Place> places() {
    return nearcast.places().read(index -> List.copyOf(index.all()));
  }

  static Stream<Arguments> cases() throws IOException {
    return Files.readAllLines(Project.root().resolve("topology/src/test/resources/pipelines.jsonl"))
        .stream()
        .map(line -> Json.asObject("a case", Json.parse(line)))
        .map(one -> Arguments.argumentSet((String) one.get("name"), one));
  }

  private static List<?> list(Map<String, Object> one, String name) {
    return (List<?>) one.getOrDefault(name, List.of());
  }

  private static FeedFormat format(List<?> options, String option) {
    int at = options.indexOf(option);
    return at < 0
        ? FeedFormat.JSON
        : FeedFormat.valueOf(
            options.get(at + 1).toString().replace('-', '_').toUpperCase(Locale.ROOT));
  }

  private static List<String> valuesOf(String option, List<?> options) {
    return IntStream.range(1, options.size())
        .filter(i -> options.get(i - 1).equals(option))
        .mapToObj(i -> options.get(i).toString())
        .toList();
  }

  private static byte[] part(Map<String, Object> record, String name) {
    return record.get(name + "_hex") instanceof String hex
        ? HexFormat.of().parseHex(hex)
        : record.get(name) instanceof String text ? text.getBytes(UTF_8) : null;
  }

  @ParameterizedTest
  @MethodSource("cases")
  void eachGivesJustItsUsersAndPlaces(Map<String, Object> one) {
    List<?> options = list(one, "options");
    start(
        inputs ->
            inputs
                .withFormats(
                    format(options, "--position-format"),
                    format(options, "--place-format"),
                    FieldChoices.parse(valuesOf("--field", options)))
                .withPlacesFrom(
                    valuesOf("--places-from", options).stream()
                        .map(text -> PlaceSource.of(text.split(",", -1)[0]))
                        .toList()));
    for (Object item : list(one, "records")) {
      Map<String, Object> given = Json.asObject("a record", item);
      TestRecord<byte[], byte[]> record =
          new TestRecord<>(part(given, "key"), part(given, "value"));
      if (given.get("header") instanceof String header) {
        record.headers().add(header.split("=", 2)[0], header.split("=", 2)[1].getBytes(UTF_8));
      }
      send((String) given.get("topic"), record);
    }
    assertThat(reasons()).isEmpty();
    assertThat(read("results").stream().map(TestRecord::key).distinct().toArray())
        .containsExactlyInAnyOrder(list(one, "users").toArray());
    assertThat(places().stream().map(Place::id).toArray())
        .containsExactlyInAnyOrder(list(one, "places").toArray());
    if (one.get("never") instanceof String text) {
      assertThat(places()).noneMatch(place -> place.properties().toString().contains(text));
    }
  }

  @Test
  void anUnavailableValueKeepsTheOldOne() {
    start(FeedFormat.JSON, FeedFormat.DEBEZIUM);
    row("'geom':" + POINT + ",'notes':'long','n':1");
    row("'geom':" + POINT + ",'notes':" + UNAVAILABLE + ",'n':2");
    row("'geom':" + UNAVAILABLE + ",'notes':[" + UNAVAILABLE + "],'n':3");
    assertThat(places())
        .containsExactly(Place.of("p", Point.latLon(60.1, 24.9), Map.of("notes", "long", "n", 3L)));
    assertThat(reasons()).isEmpty();
  }

  @Test
  void anUnavailableValueThatWasNeverSeenIsReported() {
    start(FeedFormat.JSON, FeedFormat.DEBEZIUM);
    row("'geom':" + UNAVAILABLE);
    assertThat(places()).isEmpty();
    row("'geom':" + POINT + ",'notes':" + UNAVAILABLE);
    assertThat(places()).containsExactly(Place.of("p", Point.latLon(60.1, 24.9), Map.of()));
    assertThat(reasons()).hasSize(2).allMatch(reason -> reason.contains("REPLICA IDENTITY FULL"));
  }

  @Test
  void aNullLocationOfAnyNameDeletesAndIsReportedIfUnsure() {
    start(FeedFormat.JSON, FeedFormat.DEBEZIUM);
    row("'spot':" + POINT);
    row("'spot':null");
    assertThat(places()).isEmpty();
    assertThat(reasons()).singleElement().asString().contains("its place is deleted");
  }

  @Test
  void aNamedColumnDecidesInAnyLetterCase() {
    start(FeedFormat.JSON, FeedFormat.DEBEZIUM, "geometry=depot");
    row("'geom':null,'Depot':" + POINT);
    assertThat(places()).hasSize(1);
    row("'geom':" + POINT + ",'Depot':null");
    assertThat(places()).isEmpty();
  }

  @Test
  void aLargeGeometryThatTurnsNullIsDeletedWithAWarning() {
    start(FeedFormat.JSON, FeedFormat.DEBEZIUM, "geometry=geom");
    String line =
        IntStream.range(0, 300)
            .mapToObj(i -> "24." + (100 + i) + " 60.1")
            .collect(Collectors.joining(",", "'geom':'LINESTRING(", ")'"));
    row(line);
    assertThat(places()).hasSize(1);
    row("'geom':null");
    assertThat(places()).isEmpty();
    assertThat(reasons()).singleElement().asString().contains("REPLICA IDENTITY FULL");
    row("'geom':" + POINT);
    row("'geom':null");
    assertThat(places()).isEmpty();
    assertThat(reasons()).isEmpty();
  }
}
