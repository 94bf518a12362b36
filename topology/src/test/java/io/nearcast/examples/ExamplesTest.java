package io.nearcast.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.ResultFolder;
import io.nearcast.engine.Where;
import io.nearcast.engine.ZoneEvents;
import io.nearcast.formats.ResultCodec;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.testkit.Project;
import io.nearcast.topology.NearcastTopology;
import io.nearcast.topology.TopologySettings;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.TestInputTopic;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Produced;
import org.junit.jupiter.api.Test;

/** The examples of docs/library.md: what stands between the marks must be in that page. */
class ExamplesTest {
  @Test
  void theEngineAlone() {
    List<Result> results = new ArrayList<>();
    // example
    Places places = new Places(Metric.GEO, IndexKind.RTREE);
    places.put(Place.of("taxi1", Point.latLon(30.2669, -97.7428), Map.of("state", "free")), 0);
    places.put(Place.of("taxi2", Point.latLon(30.2700, -97.7400), Map.of("state", "free")), 0);

    Engine engine = new Engine(places, EngineSettings.defaults(), results::add);
    Query nearestFree = Query.nearest(1).withWhere(Where.of(Map.of("state", "free")));
    engine.setQueries("rider", List.of(nearestFree), 0);
    engine.move(Position.latLon("rider", 30.2672, -97.7431, 1000)); // snapshot: taxi1

    places.put(Place.of("taxi1", Point.latLon(30.2669, -97.7428), Map.of("state", "busy")), 2000);
    engine.advance(2000); // delta: taxi2 in, taxi1 out
    // end
    assertThat(results)
        .extracting(
            result -> result.type() + " " + result.added().get(0).id() + " " + result.removed())
        .containsExactly("snapshot taxi1 []", "delta taxi2 [taxi1]");
  }

  @Test
  void aZoneQuery() {
    List<Result> results = new ArrayList<>();
    Places places = new Places(Metric.GEO, IndexKind.RTREE);
    Engine engine = new Engine(places, EngineSettings.defaults(), results::add);
    // example
    places.put(Place.circle("yard", Point.latLon(50, 10), 150, Metric.GEO, Map.of()), 0);
    engine.setQueries("truck", List.of(Query.within(0).withTolerance(20)), 0);
    engine.move(Position.latLon("truck", 50, 10, 3000)); // snapshot: yard, since 3000
    engine.move(Position.latLon("truck", 51, 10, 4000)); // delta: an exit with the reason LEFT
    // end
    assertThat(results.get(0).zoneEvents().since()).isEqualTo(Map.of("yard", 3000L));
    assertThat(results.get(1).zoneEvents().exits())
        .containsExactly(new ZoneEvents.Exit("yard", ZoneEvents.Reason.LEFT, 3000));
  }

  @Test
  void theTopologyInsideAnotherAndAReader() {
    // example
    StreamsBuilder builder = new StreamsBuilder();
    builder.stream("phones", Consumed.with(Serdes.String(), Serdes.String()))
        .filter((user, json) -> !user.startsWith("test-"))
        .to("nearcast.positions", Produced.with(Serdes.String(), Serdes.String()));

    TopologySettings settings =
        TopologySettings.defaults().withEngine(EngineSettings.defaults().withK(1));
    Topology topology = new NearcastTopology(settings).addTo(builder.build());

    Properties config = NearcastTopology.streamsDefaults();
    config.put(StreamsConfig.APPLICATION_ID_CONFIG, "dispatch");
    config.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, "localhost:9092");
    // end
    try (TopologyTestDriver driver = new TopologyTestDriver(topology, config)) {
      TestInputTopic<String, String> places =
          driver.createInputTopic(
              "nearcast.places", new StringSerializer(), new StringSerializer());
      TestInputTopic<String, String> phones =
          driver.createInputTopic("phones", new StringSerializer(), new StringSerializer());
      for (int i = 1; i <= 4; i++) {
        places.pipeInput("p" + i, "{\"lat\":1,\"lon\":" + i + "}");
        phones.pipeInput("rider", "{\"lat\":1,\"lon\":" + i + "}");
        phones.pipeInput("test-rider", "{\"lat\":1,\"lon\":" + i + "}");
      }
      List<byte[]> values =
          new ArrayList<>(
              driver
                  .createOutputTopic(
                      "nearcast.results", new StringDeserializer(), new ByteArrayDeserializer())
                  .readValuesToList());
      assertThat(values).hasSize(4);
      values.remove(2);
      List<String> seen = new ArrayList<>();
      read(
          values,
          (user, answer) -> seen.add(user + " " + answer.get(0).id()),
          user -> seen.add(user + " gap"));
      assertThat(seen).containsExactly("rider p1", "rider p2", "rider gap");
    }
  }

  private static void read(
      List<byte[]> values,
      BiConsumer<String, List<Neighbour>> show,
      Consumer<String> resendQueries) {
    // example
    ResultFolder folder = new ResultFolder();
    for (byte[] value : values) { // from a consumer with isolation.level=read_committed
      Result result = ResultCodec.decode(value);
      if (folder.apply(result) == ResultFolder.Outcome.GAP) {
        resendQueries.accept(result.user()); // which brings a snapshot
      } else {
        show.accept(result.user(), folder.answer(result.user(), result.query()).orElse(List.of()));
      }
    }
    // end
  }

  @Test
  void theManualShowsTheseExamples() throws IOException {
    String source =
        Files.readString(
            Project.root()
                .resolve("topology/src/test/java/io/nearcast/examples/ExamplesTest.java"));
    String manual = Files.readString(Project.root().resolve("docs/library.md"));
    assertThat(blocks(manual, "(?s)```java\n(.*?)```"))
        .isNotEmpty()
        .isEqualTo(blocks(source, "(?s) // example\n(.*?) *// end\n"));
  }

  private static List<String> blocks(String text, String pattern) {
    return Pattern.compile(pattern)
        .matcher(text)
        .results()
        .map(block -> block.group(1).stripTrailing().stripIndent())
        .toList();
  }
}
