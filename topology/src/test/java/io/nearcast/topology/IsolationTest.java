package io.nearcast.topology;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Places;
import io.nearcast.topology.config.Observer;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.routing.Router;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No record can stop the topology, or reach past its own user or place. */
class IsolationTest extends DrivenTopology {
  private static final String HERE = "{'lat':10,'lon':10}";
  private static final Duration HOURS = Duration.ofHours(2);
  private static final Duration MINUTE = Duration.ofMinutes(1);

  /** Keeps any bytes as they are. */
  private static final Serde<String> LATIN =
      Serdes.serdeFrom(
          (topic, text) -> text == null ? null : text.getBytes(ISO_8859_1),
          (topic, bytes) -> bytes == null ? null : new String(bytes, ISO_8859_1));

  private List<String> rejects() {
    return read("rejects").stream()
        .map(reject -> header(reject, "topic") + " " + header(reject, "code"))
        .toList();
  }

  private List<String> resultsOf(String user) {
    return results().stream().filter(line -> line.startsWith(user + "/")).toList();
  }

  private void startWithUsersAsPlaces(Observer observer) {
    start(
        settings ->
            settings
                .withObserver(observer)
                .withInputs(
                    inputs ->
                        inputs.withPlacesFrom(
                            List.of(
                                PlaceSource.of("nearcast.positions"),
                                PlaceSource.of("nearcast.taxis")))));
  }

  @Test
  void aRecordWhoseHandlingFailsIsRejectedAsItCame() {
    start(
        settings ->
            settings.withObserver(
                new Observer() {
                  @Override
                  public void latePlace() {
                    throw new IllegalStateException("unforeseen");
                  }

                  @Override
                  public void latency(long millis) {
                    throw new StackOverflowError();
                  }
                }));
    send("places", "b", "{'lat':11,'lon':11,'time':2000}");
    send("places", "b", "{'lat':11,'lon':11,'time':1000}");
    send("positions", "first", HERE);
    send("positions", "u", HERE);
    assertThat(resultsOf("u")).containsExactly("u/default 1 snapshot +a");
    assertThat(read("rejects"))
        .extracting(reject -> header(reject, "code") + " " + reject.key() + " " + reject.value())
        .containsExactly(
            "failed b {\"lat\":11,\"lon\":11,\"time\":1000}",
            "failed first {\"lat\":10,\"lon\":10}");
  }

  @Test
  void strayRecordsAmongTheAcceptedPlacesAreSkipped() {
    start(settings -> settings);
    send("internal.accepted", null, "junk");
    send("internal.accepted", "x", "junk");
    send("internal.accepted", "x", "");
    send("internal.accepted", "x", "\2g");
    send("internal.accepted", "x", "\2?junk");
    send("positions", "u", HERE);
    assertThat(results()).containsExactly("u/default 1 snapshot +a");
  }

  @Test
  void aProducersTimestampReachesNoneOfOurRecords() {
    start(settings -> settings);
    send("positions", "u", "{'lat':10,'lon':10,'time':" + now.toEpochMilli() + "}", HOURS);
    send("queries", "u", "{'queries':[{'k':2}]}", MINUTE);
    send("places", "c", HERE, MINUTE);
    assertThat(results()).hasSize(3);
    for (String topic : driver.producedTopicNames()) {
      assertThat(
              driver
                  .createOutputTopic(topic, new StringDeserializer(), new StringDeserializer())
                  .readRecordsToList())
          .as(topic)
          .allMatch(record -> record.timestamp() <= now.toEpochMilli());
    }
    assertThat(driver.producedTopicNames())
        .filteredOn(topic -> topic.endsWith("-changelog"))
        .hasSize(2);
  }

  @Test
  void aTimestampBeyondTheClockSkewIsRejectedAndBlocksNoId() {
    start(settings -> settings);
    send("positions", "u", HERE, HOURS);
    send("positions", "u", null, HOURS);
    send("queries", "u", "{'queries':[]}", HOURS);
    send("places", "a", null, HOURS);
    send("places", "c", HERE, HOURS);
    send("positions", "u", HERE);
    assertThat(results()).containsExactly("u/default 1 snapshot +a");
    assertThat(rejects())
        .containsExactly(
            "nearcast.positions future",
            "nearcast.positions future",
            "nearcast.queries future",
            "nearcast.places future",
            "nearcast.places future");
  }

  @Test
  void aUserNeitherMovesNorDeletesTheOperatorsPlace() {
    List<String> conflicts = new ArrayList<>();
    startWithUsersAsPlaces(
        new Observer() {
          @Override
          public void placeConflict(String id) {
            conflicts.add(id);
          }
        });
    send("positions", "watcher", "{'lat':10,'lon':10.0001}");
    send("queries", "watcher", "{'queries':[{'excludeSelf':true}]}");
    results();
    send("positions", "a", "{'lat':50,'lon':50}");
    send("positions", "a", null);
    assertThat(resultsOf("watcher")).isEmpty();
    assertThat(conflicts).containsExactly("a");
  }

  @Test
  void theOperatorTakesAnIdFromAUserWhoseClockIsFast() {
    startWithUsersAsPlaces(new Observer() {});
    send("queries", "watcher", "{'queries':[{'where':{'kind':'depot'}}]}");
    send("positions", "watcher", HERE);
    send("positions", "d", HERE, MINUTE);
    send("places", "d", "{'lat':10,'lon':10,'kind':'depot'}");
    assertThat(resultsOf("watcher")).endsWith("watcher/default 2 delta +d");
  }

  @ParameterizedTest
  @ValueSource(strings = {"positions", "taxis"})
  void anErasureWinsOverAFastClockAndDoesNotWaitForEvery(String topic) {
    startWithUsersAsPlaces(new Observer() {});
    send(
        topic,
        "driver",
        "{'lat':10,'lon':10,'kind':'taxi','time':" + now.plus(MINUTE).toEpochMilli() + "}",
        MINUTE);
    send("queries", "watcher", "{'queries':[{'where':{'kind':'taxi'},'every':'5m'}]}");
    send("positions", "watcher", HERE);
    assertThat(resultsOf("watcher")).containsExactly("watcher/default 1 snapshot +driver");
    Stream.of("positions", "queries", "places")
        .forEach(one -> send(one, "driver", null, Duration.ZERO, Router.ERASE_HEADER));
    pass(Duration.ofSeconds(1));
    assertThat(resultsOf("watcher")).containsExactly("watcher/default 2 delta -driver");
  }

  @ParameterizedTest
  @ValueSource(strings = {"places,positions", "positions,places"})
  void aDelayedFixDoesNotUndoAnErasure(String erasedIn) {
    startWithUsersAsPlaces(new Observer() {});
    String taxi = "{'lat':10,'lon':10,'kind':'taxi','time':%d}";
    send("taxis", "driver", taxi.formatted(now.toEpochMilli() - 1000));
    send("queries", "watcher", "{'queries':[{'where':{'kind':'taxi'}}]}");
    send("positions", "watcher", HERE);
    String delayed = taxi.formatted(now.toEpochMilli());
    pass(Duration.ofSeconds(1));
    Stream.of(erasedIn.split(","))
        .forEach(one -> send(one, "driver", null, Duration.ZERO, Router.ERASE_HEADER));
    pass(Duration.ofSeconds(1));
    assertThat(resultsOf("watcher")).endsWith("watcher/default 2 delta -driver");

    send("places", "driver", null); // A plain tombstone does not weaken the erasure.
    send("taxis", "driver", delayed);
    pass(Duration.ofSeconds(1));
    assertThat(resultsOf("watcher")).isEmpty();

    send("taxis", "driver", taxi.formatted(now.toEpochMilli()));
    pass(Duration.ofSeconds(1));
    assertThat(resultsOf("watcher")).containsExactly("watcher/default 3 delta +driver");
  }

  @Test
  void anErasureThatReachesTheQueriesFirstStartsNoDefaultQuery() {
    start(settings -> settings);
    send("queries", "u", "{'queries':[]}");
    send("positions", "u", HERE);
    send("queries", "u", null, Duration.ZERO, Router.ERASE_HEADER);
    pass(Duration.ofSeconds(1));
    send("positions", "u", null, Duration.ZERO, Router.ERASE_HEADER);
    assertThat(results()).isEmpty();
    pass(Duration.ofSeconds(1));
    send("positions", "u", HERE);
    assertThat(results()).containsExactly("u/default 1 snapshot +a");
  }

  @Test
  void excludeSelfLeavesOutAUsersPlaceThatHasAPrefix() {
    start(
        settings ->
            settings.withInputs(
                inputs ->
                    inputs.withPlacesFrom(
                        List.of(
                            new PlaceSource(
                                "nearcast.positions", null, Places.DEFAULT_TTL, "u-")))));
    send("queries", "me", "{'queries':[{'k':5,'where':{'kind':'friend'},'excludeSelf':true}]}");
    send("positions", "me", "{'lat':10,'lon':10,'kind':'friend'}");
    send("positions", "you", "{'lat':10,'lon':10,'kind':'friend'}");
    pass(Duration.ofSeconds(1));
    assertThat(resultsOf("me"))
        .containsExactly("me/default 1 snapshot", "me/default 2 delta +u-you");
  }

  @Test
  void withoutTransactionsWhatAReplacedTaskWritesLaterIsIgnored() {
    guarantee = StreamsConfig.AT_LEAST_ONCE;
    start(settings -> settings);
    List<TestRecord<String, String>> written =
        driver
            .createOutputTopic(
                "nearcast.internal.accepted", LATIN.deserializer(), LATIN.deserializer())
            .readRecordsToList();
    send("places", "a", null);
    send("places", "b", "{'lat':10,'lon':10.002,'kind':'bar'}");
    driver
        .createInputTopic("nearcast.internal.accepted", LATIN.serializer(), LATIN.serializer())
        .pipeRecordList(written);
    pass(Duration.ofMillis(20));
    send("positions", "u", HERE);
    assertThat(read("results"))
        .singleElement()
        .satisfies(result -> assertThat(result.value()).contains("\"id\":\"b\"", "bar"));
  }

  @Test
  void anErasureDoesNotWaitForEveryWithShardedPlacesEither() {
    start(settings -> settings.withDistribution(new PlaceDistribution.Sharded(100_000)));
    pass(Duration.ofSeconds(1));
    send("queries", "watcher", "{'queries':[{'every':'5m'}]}");
    send("positions", "watcher", HERE);
    pass(Duration.ofSeconds(1));
    assertThat(results()).containsExactly("watcher/default 1 snapshot +a");
    send("places", "a", null, Duration.ZERO, Router.ERASE_HEADER);
    IntStream.range(0, 3).forEach(second -> pass(Duration.ofSeconds(1)));
    assertThat(results()).containsExactly("watcher/default 2 delta +b -a");
  }
}
