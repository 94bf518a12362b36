package io.nearcast.topology.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Result;
import io.nearcast.engine.ResultFolder;
import io.nearcast.engine.ZoneEvents;
import io.nearcast.formats.ResultCodec;
import io.nearcast.index.Neighbour;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Seeds;
import io.nearcast.testkit.Yards;
import io.nearcast.testkit.ZoneModel;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.TopologyConfig;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Trucks with zone queries drive while instances run out of time, wait for pages, crash and start
 * behind a backlog. Every enter, exit and crossing must come once, and in the order of a {@link
 * ZoneModel}.
 */
@Tag("sampled")
class ZoneRecoveryTest {
  private static final int TRUCKS = 6;
  private static final int YARDS = 15;

  private final FakeKafka kafka = new FakeKafka();
  private final TopicNames names = TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX);
  private final Map<String, ZoneModel.Area> areas = new HashMap<>();
  private final Map<String, ZoneModel> models = new TreeMap<>();
  private final Map<String, Spot> trucks = new HashMap<>();
  private Random random;
  private Yards yards;
  private FakeCluster cluster;

  static Stream<Object[]> cases() {
    return Seeds.across(IntStream.range(0, 8).mapToObj(i -> new Object[] {i, i % 2 == 1}).toList());
  }

  @ParameterizedTest(name = "world {0}, sharded {1}, seed {2}")
  @MethodSource("cases")
  void noEventIsLostOrRepeated(int world, boolean sharded, int seed) {
    Seeds.run(seed, same -> run(new Random(seed * 31L + world), sharded));
  }

  private void run(Random random, boolean sharded) {
    this.random = random;
    yards = new Yards(random, new Spot("", 179.99, 30), /* geo= */ true);
    TopologyConfig settings =
        TopologyConfig.defaults().withCheckpointsEvery(Duration.ofSeconds(20));
    cluster =
        new FakeCluster(
            kafka,
            sharded
                ? settings.withDistribution(
                    new PlaceDistribution.Sharded(random.nextInt(2) * 100_000L))
                : settings,
            random);
    IntStream.range(0, YARDS).forEach(i -> changeYard("yard" + i));
    IntStream.range(0, TRUCKS).forEach(i -> setQueries("truck" + i));
    cluster.start();
    cluster.settle();
    for (int round = 0; round < 4; round++) {
      cluster.slow = random.nextBoolean();
      for (int step = 0; step < 400; step++) {
        if (random.nextInt(3) == 0) {
          report("truck" + random.nextInt(TRUCKS));
        }
        cluster.work();
        if (random.nextInt(80) == 0) {
          crash();
        }
      }
      cluster.settle();
      // Places travel apart from positions, so the order of the two is certain only when all is
      // quiet.
      for (int i = 0; i < 3; i++) {
        changeYard("yard" + random.nextInt(YARDS));
        cluster.settle();
      }
      check();
    }
  }

  private void crash() {
    if (random.nextBoolean()) {
      cluster.killOne();
    } else {
      cluster.killAll();
      IntStream.range(0, 40).forEach(i -> report("truck" + random.nextInt(TRUCKS)));
    }
    cluster.compactInternalTopics(/* dropTombstones= */ false);
    cluster.start();
  }

  private void changeYard(String id) {
    kafka.now += 1000;
    boolean deletes = areas.remove(id) != null && random.nextInt(3) == 0;
    if (!deletes) {
      areas.put(id, yards.area(id));
    }
    send(names.places(), id, deletes ? null : "{'geometry':" + Yards.geometry(areas.get(id)) + "}");
    models
        .values()
        .forEach(model -> model.placesChanged(kafka.now, areas.values(), areas::containsKey));
  }

  private void setQueries(String truck) {
    List<String> queries = new ArrayList<>(List.of("{'name':'nearest','k':2}"));
    for (String name : List.of("a", "b")) {
      ZoneModel.Options options = yards.options();
      models.put(truck + name, new ZoneModel("geo", options));
      queries.add("{'name':'" + name + "'," + options.json() + "}");
    }
    send(names.queries(), truck, "{'queries':" + queries + "}");
  }

  /** Sends a leave, a position, or an array of positions in any order. */
  private void report(String truck) {
    List<ZoneModel> own = List.of(models.get(truck + "a"), models.get(truck + "b"));
    if (random.nextInt(40) == 0) {
      kafka.now++;
      trucks.remove(truck);
      own.forEach(model -> model.end(kafka.now));
      send(names.positions(), truck, null);
      return;
    }
    List<String> positions = new ArrayList<>();
    for (int left = random.nextInt(5) == 0 ? 4 : 1; left > 0; left--) {
      kafka.now += 300;
      Spot at = trucks.compute(truck, yards::step);
      own.forEach(model -> model.move(at, kafka.now, areas.values()));
      positions.add("{'lat':%s,'lon':%s,'time':%d}".formatted(at.y(), at.x(), kafka.now));
    }
    Collections.shuffle(positions, random);
    send(names.positions(), truck, positions.size() == 1 ? positions.get(0) : positions.toString());
  }

  /** A key keeps to one partition, which need not be that of its task. */
  private void send(String topic, String key, String json) {
    kafka.send(
        List.of(
            new ProducerRecord<>(
                topic,
                Math.floorMod(key.hashCode(), kafka.partitions(topic)),
                key.getBytes(UTF_8),
                json == null ? null : json.replace('\'', '"').getBytes(UTF_8))));
  }

  /** Every place of a snapshot counts as an enter here, so a needless snapshot fails too. */
  private void check() {
    Map<String, List<String>> events = new HashMap<>();
    ResultFolder answers = new ResultFolder();
    kafka.scan(
        new TopicPartition(names.results(), 0),
        0,
        Long.MAX_VALUE,
        record -> {
          Result result = ResultCodec.decode(record.value());
          assertThat(answers.apply(result)).isEqualTo(ResultFolder.Outcome.APPLIED);
          ZoneEvents zone = result.zoneEvents();
          if (zone != null) {
            List<String> list =
                events.computeIfAbsent(result.user() + result.query(), absent -> new ArrayList<>());
            zone.exits()
                .forEach(
                    exit ->
                        list.add(
                            ZoneModel.exit(result.time(), exit.id(), exit.reason(), exit.since())));
            result.added().stream()
                .map(Neighbour::id)
                .sorted()
                .forEach(id -> list.add(ZoneModel.enter(result.time(), id, zone.since().get(id))));
            zone.crossed().forEach(id -> list.add(ZoneModel.crossing(result.time(), id)));
          }
        });
    models.forEach(
        (key, model) ->
            assertThat(events.getOrDefault(key, List.of())).as(key).isEqualTo(model.events));
  }
}
