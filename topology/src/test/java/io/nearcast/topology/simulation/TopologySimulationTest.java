package io.nearcast.topology.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Result;
import io.nearcast.engine.ResultFolder;
import io.nearcast.formats.Durations;
import io.nearcast.formats.ResultCodec;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Seeds;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.AnswersTopic;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.config.TopologyConfig;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The whole topology on several instances, with the world around it: producers that partition in
 * their own ways, late and bad records, compaction, added partitions, slow work, crashes and
 * outages. After each restart, all must equal a {@link Model}. Users draw their queries from all
 * options, and a {@link Rogue} does its worst beside them.
 */
@Tag("sampled")
class TopologySimulationTest {

  private static final int K = 3;
  private static final String ANSWERS = "answers";
  private static final Duration USER_TTL = Duration.ofHours(1);

  private final FakeKafka kafka = new FakeKafka();
  private final TopicNames names = TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX);
  private final ResultFolder answers = new ResultFolder();
  private final Map<String, Long> seqs = new TreeMap<>();
  private Random random;
  private TopologyConfig settings;
  private Producers producers;
  private Rogue rogue;
  private long resultsRead;
  private FakeCluster cluster;

  static Stream<Object[]> cases() {
    return Seeds.across(worlds().map(Arguments::get).toList());
  }

  private static Stream<Arguments> worlds() {
    return IntStream.range(0, 12).mapToObj(i -> Arguments.of(i / 4, i % 2 == 1, i % 4 > 1));
  }

  @ParameterizedTest(name = "world {0}, sharded {1}, users are places {2}, seed {3}")
  @MethodSource("cases")
  void nothingButTheRecordsDecidesAnAnswer(
      int world, boolean sharded, boolean usersArePlaces, int seed) {
    Seeds.run(seed, same -> run(seed ^ world, sharded, usersArePlaces));
  }

  private void run(int seed, boolean sharded, boolean usersArePlaces) {
    begin(seed, sharded, usersArePlaces);
    for (int round = 0; round < 10; round++) {
      cluster.slow = random.nextInt(3) == 0;
      for (int step = 0; step < 250; step++) {
        if (random.nextInt(3) == 0) {
          producers.write();
        } else if (random.nextInt(12) == 0) {
          rogue.strike();
        }
        cluster.work();
      }
      compact(false);
      if (random.nextBoolean()) {
        outage();
      } else {
        cluster.killOne();
      }
      cluster.start();
      for (int step = random.nextInt(300); step > 0; step--) {
        cluster.work();
      }
      if (random.nextInt(3) == 0) {
        cluster.killOne();
        cluster.start();
      }
      check();
      kafka.now += random.nextInt(30_000);
    }
    assertThat(count(names.rejects())).isEqualTo(producers.badRecords);
    everyoneFallsSilent();
  }

  private void begin(int seed, boolean sharded, boolean usersArePlaces) {
    random = new Random(seed * 4L + (sharded ? 1 : 0) + (usersArePlaces ? 2 : 0));
    Town town = !sharded && seed % 2 == 1 ? new Town(random) : null;
    producers = new Producers(kafka, random, usersArePlaces, town);
    List<PlaceSource> sources =
        new ArrayList<>(List.of(new PlaceSource(Producers.FEED, null, Producers.FEED_TTL, "c-")));
    if (usersArePlaces) {
      sources.add(new PlaceSource(names.positions(), null, Durations.FOR_EVER, "user-"));
    }
    settings =
        TopologyConfig.defaults()
            .withEngine(EngineSettings.defaults().withK(K).withUserTtl(USER_TTL))
            .withPlaceTtl(Duration.ofMillis(Producers.PLACE_TTL))
            .withInputs(inputs -> inputs.withPlacesFrom(sources))
            .withNetwork(town == null ? null : town.travel);
    settings =
        seed % 3 == 0
            ? settings.withAnswers(new AnswersTopic(ANSWERS, Duration.ofMillis(1)))
            : settings;
    kafka.grow(ANSWERS, 1);
    settings =
        sharded
            ? settings.withDistribution(new PlaceDistribution.Sharded(random.nextInt(2) * 100_000L))
            : settings;
    cluster = new FakeCluster(kafka, settings, random);
    rogue = new Rogue(kafka, random, settings.withPartitions(kafka.partitions(names.routed())));
    producers.depot("user-" + Rogue.ID);
    backlog();
    cluster.start();
    cluster.settle();
  }

  private void backlog() {
    producers.keepAlive();
    producers.ghost(true);
    IntStream.range(0, 80).forEach(i -> producers.write());
    producers.ghost(false);
  }

  /** Longer than every time to live, and than Kafka keeps a tombstone. */
  private void outage() {
    cluster.killAll();
    String grown =
        List.of(names.positions(), names.places(), names.queries(), names.routed())
            .get(random.nextInt(4));
    kafka.grow(grown, kafka.partitions(grown) + 1);
    backlog();
    if (random.nextBoolean()) {
      for (int i = 0; i < 3; i++) {
        kafka.now += USER_TTL.toMillis() / 2;
        producers.keepAlive();
      }
      compact(true);
    }
  }

  /**
   * What nobody has read yet is compacted only where no reader could do without it otherwise: a
   * good record must not give way to a bad or late one.
   */
  private void compact(boolean afterOutage) {

    Predicate<ConsumerRecord<byte[], byte[]>> unreadToo =
        record -> afterOutage && new String(record.key(), UTF_8).startsWith("solo");
    for (String topic : List.of(names.places(), names.queries())) {
      kafka.compact(topic, unreadToo.or(kafka::wasRead), record -> afterOutage);
    }
    cluster.compactInternalTopics(afterOutage);
  }

  private void check() {
    cluster.settle();
    // After this wait, no query holds a change back, unless a place expired during the wait.
    int before;
    do {
      before = producers.model.places(kafka.now).size();
      kafka.now += DrawnQuery.LONGEST_EVERY;
      cluster.settle();
    } while (producers.model.places(kafka.now).size() != before);
    settings.answers().ifPresent(on -> checkAnswersTopic());
    readResults();
    List<Spot> places = producers.model.places(kafka.now);
    for (FakeInstance instance : cluster.instances) {
      assertThat(instance.nearcast.hasAllPlaces()).isTrue();
      if (instance.nearcast.sharded().isEmpty()) {
        assertThat(instance.nearcast.places().find(Point.latLon(30, -97), 999, Search.nearest()))
            .map(one -> new Spot(one.id(), one.at().x(), one.at().y()))
            .containsExactlyInAnyOrderElementsOf(places);
      }
      assertThat(instance.nearcast.placeProvider().count()).isEqualTo(places.size());
    }
    List<String> expected = new ArrayList<>();
    producers.model.users.forEach(
        (user, at) -> {
          for (DrawnQuery query :
              producers.model.queries.getOrDefault(user, List.of(new DrawnQuery("default", K)))) {
            expected.add(user + "/" + query.name);
            assertThat(seqs).containsKey(user + "/" + query.name);
            assertThatCode(
                    () -> query.check(answers.answer(user, query.name).orElseThrow(), places, at))
                .as("%s of %s", query.json(), user)
                .doesNotThrowAnyException();
          }
        });
    assertThat(seqs.keySet())
        .filteredOn(key -> !key.startsWith(Rogue.ID))
        .containsExactlyInAnyOrderElementsOf(expected);
  }

  /** Its last record for each key must be what a reader of all results holds. */
  private void checkAnswersTopic() {
    IntStream.range(0, 2).forEach(turn -> cluster.settle());
    readResults();
    Map<String, Result> last = new TreeMap<>();

    kafka.scan(
        new TopicPartition(ANSWERS, 0),
        0,
        Long.MAX_VALUE,
        record -> {
          String key = new String(record.key(), UTF_8).replaceAll("\\[\"(.*)\",\"(.*)\"]", "$1/$2");
          last.compute(
              key,
              (same, old) -> record.value() == null ? null : ResultCodec.decode(record.value()));
        });
    assertThat(last.keySet()).isEqualTo(seqs.keySet());
    last.forEach(
        (key, snapshot) -> {
          assertThat(snapshot.seq()).isEqualTo(seqs.get(key));
          assertThat(snapshot.added())
              .map(Neighbour::id)
              .containsExactlyInAnyOrderElementsOf(
                  answers.answer(snapshot.user(), snapshot.query()).orElseThrow().stream()
                      .map(Neighbour::id)
                      .toList());
          // For a query without updates, a member's move is no change, and causes no write.
          if (producers.model.queries.getOrDefault(snapshot.user(), List.of()).stream()
              .noneMatch(query -> query.name.equals(snapshot.query()) && !query.updates)) {
            assertThat(snapshot.added())
                .map(one -> new Spot(one.id(), one.at().x(), one.at().y()))
                .allMatch(producers.model.places(kafka.now)::contains);
          }
        });
  }

  private void readResults() {
    kafka.scan(
        new TopicPartition(names.results(), 0),
        resultsRead,
        Long.MAX_VALUE,
        record -> {
          resultsRead = record.offset() + 1;
          Result result = ResultCodec.decode(record.value());
          String key = result.user() + "/" + result.query();
          assertThat(result.seq()).as(key).isEqualTo(seqs.merge(key, 1L, Long::sum));
          assertThat(answers.apply(result)).isEqualTo(ResultFolder.Outcome.APPLIED);
          assertThat(result.added())
              .as("a backlog is not replayed")
              .noneMatch(one -> one.id().equals("ghost"));
          if (result.type() == Result.Type.END) {
            assertThat(producers.model.users.isEmpty() || !result.user().equals(Producers.STEADY))
                .as("an outage ends nobody who reported")
                .isTrue();
            seqs.remove(key);
          }
        });
  }

  private void everyoneFallsSilent() {
    kafka.now += USER_TTL.toMillis();
    for (String user : List.copyOf(producers.model.users.keySet())) {
      producers.model.leave(user, kafka.now);
      producers.model.place("user-" + user, null, Model.UNTIMED, 0);
    }
    check();
  }

  private long count(String topic) {
    long[] count = {0};
    kafka.scan(
        new TopicPartition(topic, 0),
        0,
        Long.MAX_VALUE,
        record -> count[0] += Rogue.wrote(record) ? 0 : 1);
    return count[0];
  }
}
