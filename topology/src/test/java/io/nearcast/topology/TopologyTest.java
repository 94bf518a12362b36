package io.nearcast.topology;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.formats.ResultCodec;
import io.nearcast.topology.config.AnswersTopic;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.routing.Partitioning;
import io.nearcast.topology.routing.Router;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.Test;

class TopologyTest extends DrivenTopology {
  @Test
  void onlyChangesComeOut() {
    start(settings -> settings);
    send("positions", "u", "{'lat':10,'lon':10.0001}");
    send("positions", "u", "{'lat':10,'lon':10.0002}");
    send("positions", "u", "{'lat':10,'lon':10.0019}");
    send("positions", "u", "{'lat':10,'lon':10,'time':5}");
    send("positions", "u", null);
    assertThat(results())
        .containsExactly("u/default 1 snapshot +a", "u/default 2 delta +b -a", "u/default 3 end");
    assertThat(routed).hasValue(0);
    pass(Duration.ofDays(1));
    assertThat(storedKeys()).containsExactly("m");
  }

  @Test
  void anOldTraceKeepsItsTimeInTheValueAndNotOnTheRecord() {
    start(settings -> settings);
    send("positions", "u", "{'lat':10,'lon':10,'time':1441516258000}");
    TestRecord<String, String> result = read("results").get(0);
    assertThat(result.value()).contains("\"time\":1441516258000");
    assertThat(result.timestamp()).isEqualTo(START.toEpochMilli());
    assertThat(result.key()).isEqualTo("u");
  }

  @Test
  void onlyRecordsOffTheirUsersPartitionTakeTheHop() {
    start(settings -> settings.withPartitions(4));
    List<String> users = IntStream.range(0, 12).mapToObj(i -> "u" + i).toList();
    users.forEach(user -> send("positions", null, "{'id':'" + user + "','lat':10,'lon':10}"));
    assertThat(results())
        .containsExactlyElementsOf(
            users.stream().map(user -> user + "/default 1 snapshot +a").toList());
    long elsewhere =
        users.stream().filter(user -> new Partitioning(4).of(user.getBytes(UTF_8)) != 0).count();
    assertThat((long) routed.get()).isEqualTo(elsewhere).isBetween(1L, 11L);
  }

  @Test
  void placeChangesReachAParkedUser() {
    start(settings -> settings);
    send("positions", "u", "{'lat':10,'lon':10.0005}");
    send("places", "c", "{'lat':10,'lon':10.0006}");
    assertThat(results()).containsExactly("u/default 1 snapshot +a", "u/default 2 delta +c -a");
    send("places", "c", "{'lat':10,'lon':10.0006}");
    assertThat(results()).isEmpty();
    send("places", "c", "{'lat':10,'lon':10.0006,'open':true}");
    assertThat(results()).containsExactly("u/default 3 delta ~c");
    send("places", "c", null);
    assertThat(results()).containsExactly("u/default 4 delta +a -c");
  }

  @Test
  void expiryFiresWithoutInput() {
    start(settings -> settings.withPlaceTtl(Duration.ofSeconds(60)));
    send("positions", "u", "{'lat':10,'lon':10}");
    pass(Duration.ofSeconds(50));
    send("places", "b", "{'lat':10,'lon':10.002,'kind':'cafe'}");
    pass(Duration.ofSeconds(10));
    assertThat(results()).containsExactly("u/default 1 snapshot +a", "u/default 2 delta +b -a");
    pass(Duration.ofHours(1));
    assertThat(results()).containsExactly("u/default 3 end");
  }

  @Test
  void aPlaceWhoseRecordIsOlderThanItsLifeNeverAppears() {
    start(settings -> settings.withPlaceTtl(Duration.ofSeconds(60)));
    send("positions", "u", "{'lat':10,'lon':10.0005}");
    now = now.minusSeconds(61);
    send("places", "ghost", "{'lat':10,'lon':10.0005}");
    assertThat(results()).containsExactly("u/default 1 snapshot +a");
  }

  @Test
  void anInvalidQueriesRecordLeavesTheOldOnesStanding() {
    start(settings -> settings);
    send("queries", "u", "{'queries':[{'name':'coffee','where':{'kind':'cafe'}}]}");
    send("positions", "u", "{'lat':10,'lon':10}");
    send("queries", "u", "{'queries':[{'k':0}]}");
    send("places", "b", null);
    assertThat(results()).containsExactly("u/coffee 1 snapshot +b", "u/coffee 2 delta -b");
    assertThat(read("rejects"))
        .singleElement()
        .satisfies(
            reject ->
                assertThat(header(reject, "reason"))
                    .isEqualTo("query 1: k must be between 1 and 1000, but is 0"));
    send("queries", "u", null);
    assertThat(results()).containsExactly("u/coffee 3 end", "u/default 1 snapshot +a");
  }

  @Test
  void badRecordsGoToRejectsAsReceivedAndTheStreamGoesOn() {
    start(settings -> settings);
    send("positions", "u", "not json");
    send(
        "positions",
        "u",
        "{'lat':10,'lon':10.002,'time':" + START.plus(Duration.ofDays(365)).toEpochMilli() + "}");
    send("places", "a", "{'lat':91,'lon':0}");
    send("internal.routed", "u", "junk");
    send("positions", "u", "{'lat':10,'lon':10}");
    assertThat(results()).containsExactly("u/default 1 snapshot +a");
    List<TestRecord<String, String>> rejects = read("rejects");
    assertThat(rejects)
        .extracting(
            reject ->
                header(reject, "topic")
                    + " "
                    + header(reject, "partition")
                    + " "
                    + header(reject, "offset")
                    + " "
                    + header(reject, "code"))
        .containsExactly(
            "nearcast.positions 0 0 malformed",
            "nearcast.positions 0 1 future",
            "nearcast.places 0 2 out_of_range",
            "nearcast.internal.routed 0 0 malformed");
    assertThat(rejects.get(0).value()).isEqualTo("not json");
    assertThat(rejects.get(0).key()).isEqualTo("u");
    assertThat(read("rejects")).isEmpty();
  }

  @Test
  void aRejectTooLargeForKafkaIsCutAndSaysSo() {
    start(settings -> settings);
    send("positions", "u", "x".repeat(2_000_000));
    TestRecord<String, String> reject = read("rejects").get(0);
    assertThat(reject.value()).hasSize(1_000_000);
    assertThat(header(reject, "truncated")).isEqualTo("true");
  }

  @Test
  void aTimeInEpochSecondsIsNotTakenFor1970() {
    start(settings -> settings);
    long seconds = START.getEpochSecond();
    send("places", "a", "{'lat':10,'lon':10,'time':" + (START.toEpochMilli() - 5000) + "}");
    send("positions", "u", "{'lat':10,'lon':10,'time':" + (seconds - 1) + ".5}");
    send("places", "a", "{'deleted':true,'time':" + seconds + "}");
    assertThat(read("results"))
        .map(record -> ResultCodec.decode(record.value().getBytes(UTF_8)).time())
        .containsExactly(START.toEpochMilli() - 500, START.toEpochMilli());
  }

  @Test
  void aDelayedPositionDoesNotBringBackAUserWhoLeft() {
    start(settings -> settings);
    send("positions", "u", "{'lat':10,'lon':10,'time':" + (START.toEpochMilli() - 2000) + "}");
    send("positions", "u", null);
    send("positions", "u", "{'lat':10,'lon':10,'time':" + (START.toEpochMilli() - 1000) + "}");
    assertThat(results()).containsExactly("u/default 1 snapshot +a", "u/default 2 end");
    send("positions", "u", "{'lat':10,'lon':10}");
    assertThat(results()).containsExactly("u/default 1 snapshot +a");
  }

  @Test
  void anOldTraceGoesOnAfterALeave() {
    start(settings -> settings);
    send("positions", "u", "{'lat':10,'lon':10,'time':1000}");
    send("positions", "u", null);
    send("positions", "u", "{'lat':10,'lon':10,'time':999}");
    send("positions", "u", "{'lat':10,'lon':10.002,'time':2000}");
    assertThat(results())
        .containsExactly("u/default 1 snapshot +a", "u/default 2 end", "u/default 1 snapshot +b");
  }

  @Test
  void aLeaveWithATimeIsJudgedByIt() {
    start(settings -> settings);
    long then = START.toEpochMilli() - 60_000;
    send("positions", "u", "{'lat':10,'lon':10,'time':" + then + "}");
    TestRecord<String, String> leave = new TestRecord<>("u", null, now);
    leave.headers().add(Router.TIME_HEADER, Long.toString(then + 10).getBytes(UTF_8));
    driver
        .createInputTopic("nearcast.positions", new StringSerializer(), new StringSerializer())
        .pipeInput(leave);
    send("positions", "u", "{'lat':10,'lon':10,'time':" + (then + 5) + "}");
    send("positions", "u", "{'lat':10,'lon':10.002,'time':" + (then + 20) + "}");
    assertThat(results())
        .containsExactly("u/default 1 snapshot +a", "u/default 2 end", "u/default 1 snapshot +b");
  }

  @Test
  void aUserThatIsAPlaceHasItsOtherFieldsAsProperties() {
    start(
        settings ->
            settings.withInputs(
                inputs -> inputs.withPlacesFrom(List.of(PlaceSource.of("nearcast.positions")))));
    send("queries", "rider", "{'queries':[{'where':{'state':'free'}}]}");
    send("positions", "rider", "{'lat':10,'lon':10}");
    send("positions", null, "[{'id':'driver','lat':10,'lon':10.1,'state':'free'}]");
    assertThat(results())
        .filteredOn(line -> line.startsWith("rider"))
        .containsExactly("rider/default 1 snapshot", "rider/default 2 delta +driver");
    send("positions", "driver", null);
    assertThat(results()).contains("rider/default 3 delta -driver");
  }

  @Test
  void aBadTimeToLiveIsRejectedByName() {
    start(settings -> settings);
    send("places", "c", "{'lat':10,'lon':10,'expiresAfter':30}");
    assertThat(header(read("rejects").get(0), "reason"))
        .startsWith("expiresAfter must be a duration such as")
        .endsWith("but is 30");
  }

  @Test
  void anAnswerIsWrittenAtMostOnceInItsTimeAndTheLastAlways() {
    start(
        settings ->
            settings.withAnswers(new AnswersTopic("nearcast.answers", Duration.ofSeconds(1))));
    send("positions", "u", "{'lat':10,'lon':10}");
    assertThat(read("answers")).map(TestRecord::key).containsExactly("[\"u\",\"default\"]");
    Stream.of("10.002", "10", "10.002")
        .forEach(lon -> send("positions", "u", "{'lat':10,'lon':" + lon + "}"));
    assertThat(read("answers")).isEmpty();
    pass(Duration.ofSeconds(1));
    assertThat(read("answers"))
        .map(record -> Samples.brief(record.value().getBytes(UTF_8)))
        .containsExactly("u/default 4 snapshot +b");
    send("positions", "u", null);
    assertThat(read("answers")).isEmpty();
    pass(Duration.ofSeconds(1));
    assertThat(read("answers")).map(TestRecord::value).containsExactly((String) null);
  }

  @Test
  void aLargePlaceThatComesAloneIsAnswered() {
    start(settings -> settings);
    String line =
        IntStream.range(0, 10_000)
            .mapToObj(i -> (20 + i / 10_000.0) + " 20")
            .collect(Collectors.joining(",", "LINESTRING(", ")"));
    send("places", "river", "{'geometry':'" + line + "'}");
    send("positions", "u", "{'lat':20,'lon':20}");
    assertThat(results()).containsExactly("u/default 1 snapshot +river");
  }
}
