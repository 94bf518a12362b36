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
import io.nearcast.topology.config.DeploymentTopics;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.Nodes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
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
  private final List<FakeInstance> instances = new ArrayList<>();
  private final Map<TopicPartition, FakeTask> standbys = new HashMap<>();
  private final ResultFolder answers = new ResultFolder();
  private final Map<String, Long> seqs = new TreeMap<>();
  private Random random;
  private TopologyConfig settings;
  private Producers producers;
  private Rogue rogue;
  private long resultsRead;
  private long nanos;
  private boolean slow;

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
      slow = random.nextInt(3) == 0;
      for (int step = 0; step < 250; step++) {
        if (random.nextInt(3) == 0) {
          producers.write();
        } else if (random.nextInt(12) == 0) {
          rogue.strike();
        }
        work();
      }
      compact(false);
      if (random.nextBoolean()) {
        outage();
      } else {
        instances.remove(random.nextInt(instances.size()));
      }
      start();
      for (int step = random.nextInt(300); step > 0; step--) {
        work();
      }
      if (random.nextInt(3) == 0) {
        instances.remove(random.nextInt(instances.size()));
        start();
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
    Stream.of(names.results(), names.rejects(), names.views(), names.directory())
        .forEach(topic -> kafka.grow(topic, 1));
    Stream.of(names.positions(), names.places(), names.queries(), names.routed(), Producers.FEED)
        .forEach(topic -> kafka.grow(topic, 2 + random.nextInt(2)));
    Stream.of(names.reports(), names.accepted(), names.sites())
        .forEach(topic -> kafka.grow(topic, kafka.partitions(names.routed())));
    Stream.of(
            DeploymentTopics.USER_STORE,
            PlaceDistribution.Replicated.STORE,
            PlaceDistribution.Sharded.STORE)
        .forEach(store -> kafka.grow(FakeTask.changelog(store), 20));
    rogue = new Rogue(kafka, random, settings.withPartitions(kafka.partitions(names.routed())));
    producers.depot("user-" + Rogue.ID);
    backlog();
    start();
    settle();
  }

  private void backlog() {
    producers.keepAlive();
    producers.ghost(true);
    IntStream.range(0, 80).forEach(i -> producers.write());
    producers.ghost(false);
  }

  /** Longer than every time to live, and than Kafka keeps a tombstone. */
  private void outage() {
    instances.clear();
    standbys.clear();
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
    Stream.of(
            names.accepted(),
            names.directory(),
            FakeTask.changelog(DeploymentTopics.USER_STORE),
            FakeTask.changelog(PlaceDistribution.Replicated.STORE),
            FakeTask.changelog(PlaceDistribution.Sharded.STORE))
        .forEach(topic -> kafka.compact(topic, record -> true, record -> afterOutage));
  }

  /**
   * Brings the instances to two, and shares out the tasks anew. What they had not committed is
   * lost, and the stores of some that had go on as standbys.
   */
  private void start() {
    for (FakeInstance instance : instances) {
      for (FakeTask task : instance.tasks) {
        if (random.nextInt(3) == 0) {
          task.commit();
          standbys.put(task.name(), task);
        }
        task.close();
      }
    }
    instances.forEach(instance -> instance.tasks.clear());
    while (instances.size() < 2) {
      instances.add(
          new FakeInstance(
              kafka,
              settings.withPartitions(kafka.partitions(names.routed())),
              () -> nanos += slow && random.nextInt(8) == 0 ? 600_000_000 : 0));
    }
    for (String owner : List.of(Nodes.USERS, Nodes.PLACES)) {
      int tasks =
          instances.get(0).wiring.topicsOf(owner).stream()
              .mapToInt(kafka::partitions)
              .max()
              .orElseThrow();
      for (int partition = 0; partition < tasks; partition++) {
        FakeInstance instance = instances.get(random.nextInt(2));
        String store = instance.wiring.storesOfProcessor.get(owner).get(0).name();
        FakeTask standby =
            random.nextBoolean()
                ? null
                : standbys.remove(new TopicPartition(FakeTask.changelog(store), partition));
        instance.tasks.add(new FakeTask(kafka, instance.wiring, owner, partition, standby));
      }
    }
  }

  private void work() {
    FakeInstance instance = instances.get(random.nextInt(instances.size()));
    int action = random.nextInt(10);
    if (action == 0) {
      instance.watch();
    } else if (action < 3 || instance.tasks.isEmpty()) {
      instance.readGlobal(random.nextInt(8));
    } else {
      FakeTask task = instance.tasks.get(random.nextInt(instance.tasks.size()));
      task.process(random, 1 + random.nextInt(6));
      if (random.nextBoolean()) {
        task.tick();
      }
      if (random.nextBoolean()) {
        task.commit();
      }
    }
  }

  private void settle() {
    slow = false;
    kafka.now++;
    for (int quiet = 0, rounds = 0; quiet < 5; rounds++) {
      assertThat(rounds).as("rounds until it settles").isLessThan(2000);
      nanos += 2_000_000_000L; // No task rests for longer.
      boolean busy = false;
      for (FakeInstance instance : instances) {
        instance.watch();
        busy |= instance.readGlobal(1000);
        for (FakeTask task : instance.tasks) {
          busy |= task.process(random, 1000);
          task.tick();
          busy |= task.commit();
        }
      }
      quiet = busy ? 0 : quiet + 1;
    }
  }

  private void check() {
    settle();
    // After this wait, no query holds a change back, unless a place expired during the wait.
    int before;
    do {
      before = producers.model.places(kafka.now).size();
      kafka.now += DrawnQuery.LONGEST_EVERY;
      settle();
    } while (producers.model.places(kafka.now).size() != before);
    settings.answers().ifPresent(on -> checkAnswersTopic());
    readResults();
    List<Spot> places = producers.model.places(kafka.now);
    for (FakeInstance instance : instances) {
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
    IntStream.range(0, 2).forEach(turn -> settle());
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
