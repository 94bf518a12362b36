package io.nearcast.topology.sharded;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Position;
import io.nearcast.engine.ResultFolder;
import io.nearcast.engine.paged.Directory;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.PositionCodec;
import io.nearcast.formats.ResultCodec;
import io.nearcast.formats.ValidationRules;
import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import io.nearcast.topology.NearcastTopology;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.TopologyConfig;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.TestInputTopic;
import org.apache.kafka.streams.TestOutputTopic;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.TopologyTestDriver;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Place table, site, directory and engine together, under seeded changes. */
class ShardedTopologyTest {
  private static final long TTL = 60_000;

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"GEO,CITY", "GEO,DUPLICATES", "GEO,ANTIMERIDIAN", "MANHATTAN,WORLD"})
  void answersStayExactAndPagesBounded(Metric metric, Layout layout) {
    Properties config = NearcastTopology.streamsDefaults();
    config.put(StreamsConfig.APPLICATION_ID_CONFIG, "test");
    config.put(StreamsConfig.STATE_DIR_CONFIG, folder.toString());
    NearcastTopology nearcast =
        new NearcastTopology(
            TopologyConfig.defaults()
                .withPartitions(1)
                .withRules(ValidationRules.of(metric))
                .withPlaceTtl(Duration.ofMillis(TTL))
                .withDistribution(new PlaceDistribution.Sharded(60_000)));
    Random random = new Random(1);
    FullScan scan = new FullScan(metric);
    Map<String, Spot> places = new HashMap<>();
    Map<String, Long> renewed = new HashMap<>();
    Map<String, Spot> users = new HashMap<>();
    ResultFolder answers = new ResultFolder();
    long now = 1_700_000_000_000L;
    int mostPages = 0;
    try (TopologyTestDriver driver =
        new TopologyTestDriver(nearcast.addTo(new Topology()), config, Instant.ofEpochMilli(now))) {
      TestInputTopic<String, byte[]> placesTopic =
          driver.createInputTopic(
              "nearcast.places", new StringSerializer(), new ByteArraySerializer());
      TestInputTopic<String, byte[]> positions =
          driver.createInputTopic(
              "nearcast.positions", new StringSerializer(), new ByteArraySerializer());
      TestOutputTopic<String, byte[]> results =
          driver.createOutputTopic(
              "nearcast.results", new StringDeserializer(), new ByteArrayDeserializer());
      for (int step = 0; step < 40; step++) {
        for (int i = 0; i < (step == 0 ? 600 : step < 25 ? 15 : 0); i++) {
          String id = "p" + random.nextInt(900);
          Spot spot = layout.next(id, random);
          boolean deletes = random.nextInt(8) == 0;
          places.compute(id, (same, old) -> deletes ? null : spot);
          renewed.put(id, now);
          placesTopic.pipeInput(
              id,
              new PlaceRecord(id, deletes ? null : Place.of(id, new Point(spot.x(), spot.y())), now)
                  .encode(metric),
              now);
          if (i % 10 == 0) {
            placesTopic.pipeInput(
                id, PlaceRecord.of(Place.of(id, new Point(1, 1)), now - 1).encode(metric), now);
          }
        }
        Spot at = layout.next("u" + random.nextInt(4), random);
        users.put(at.id(), at);
        positions.pipeInput(
            at.id(), PositionCodec.encode(new Position(at.id(), at.x(), at.y(), now), metric), now);
        // A step is 6.6 s, so places expire in its long first tick, and the short ones settle that.
        for (int tick = 0; tick <= 12; tick++) {
          driver.advanceWallClockTime(Duration.ofMillis(tick == 0 ? 6000 : 50));
        }
        now += 6600;
        results
            .readValuesToList()
            .forEach(
                json ->
                    assertThat(answers.apply(ResultCodec.decode(json)))
                        .isEqualTo(ResultFolder.Outcome.APPLIED));
        long late = now - TTL;
        places.keySet().removeIf(id -> renewed.get(id) <= late);
        users.forEach(
            (user, from) ->
                scan.checkSet(
                    answers.answer(user, "default").orElseThrow().stream()
                        .map(Neighbour::id)
                        .toList(),
                    places.values(),
                    from,
                    10));
        assertThat(nearcast.placeProvider().count()).isEqualTo(places.size());
        List<Place> pages =
            nearcast.sharded().orElseThrow().directory.entriesIn(new Box(-180, -90, 180, 90));
        assertThat(pages).allMatch(page -> Directory.count(page) <= Site.MAX_PLACES);
        mostPages = Math.max(mostPages, pages.size());
      }
      assertThat(mostPages).isGreaterThan(3);
      assertThat(nearcast.places().size()).as("all has expired").isZero();
    }
  }

  @Test
  void neighbouringCellsGoToDifferentSites() {
    Map<Integer, Long> bySite =
        IntStream.range(0, 256)
            .mapToObj(
                i ->
                    Place.of(
                        "p",
                        new Point(
                            (i % 16 + 0.5) * 360 / 16_384,
                            (Math.floorDiv(i, 16) + 0.5) * 360 / 16_384)))
            .collect(
                Collectors.groupingBy(
                    place -> PlaceKey.of(place, Metric.GEO, 4).site(), Collectors.counting()));
    assertThat(bySite).isEqualTo(Map.of(0, 64L, 1, 64L, 2, 64L, 3, 64L));
  }
}
