package io.nearcast.app.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.testkit.FullScan.Spot;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Starts on the topics that a release left when it was killed; see {@link ReleaseRecorder}. */
class UpgradeIT {
  @TempDir Path folder;
  private EmbeddedBroker broker;

  @BeforeEach
  void startBroker() {
    // The records keep their timestamps, however old these become.
    broker = new EmbeddedBroker(folder, 0, Map.of("log.retention.ms", "-1"));
  }

  @AfterEach
  void stopBroker() {
    broker.close();
  }

  @ParameterizedTest
  @CsvSource({"1, replicated", "1, sharded", "2, replicated", "2, sharded"})
  void everySeqGoesOnAndNoAnswerChanges(int format, String mode) throws Exception {
    TopicDump dump = TopicDump.of("/format-" + format + "/" + mode + ".topics.gz");
    String prefix = mode + ".";
    assertThat(dump.inFlight(prefix + "internal.routed")).isPositive();
    dump.restore(broker.address(), mode);
    List<Object> options =
        List.of(
            "--bootstrap-servers",
            broker.address(),
            "--prefix",
            prefix,
            "--k",
            3,
            "--user-ttl",
            "none",
            mode.equals("sharded") ? List.of("--sharded") : List.of());

    try (Client client = new Client(broker.address(), prefix)) {
      client.eventually(
          () -> assertThat(client.resultCount).isEqualTo(dump.records(prefix + "results").size()));
      List<JsonNode> quiet = new ArrayList<>();
      client.listener =
          result -> {
            if (!result.get("user").asText().startsWith("rider")) {
              quiet.add(result);
            }
          };
      // This is from before q1's deletion. A deletion guards for a day, and the fixture is older,
      // so the record must be part of the backlog, which is read before anything is forgotten.
      client.send("places", "q1", "{'lat':50,'lon':10,'kind':'café','time':150}");
      client.producer.flush();
      try (Run serve = Run.serve(options)) {
        busyTownSettles(dump, client);
        assertThat(quiet).allMatch(result -> result.get("type").asText().equals("snapshot"));
        assertThat(client.members("parked/default")).containsExactly("q2", "q3", "q4");
        assertThat(client.members("zoë/coffee")).containsExactly("q2", "q4");
        assertThat(client.holds("gone/default")).isFalse();
        serve.stop();
      }
      try (Run again = Run.serve(options)) {
        quietTownGoesOn(client);
        busyTownSettles(dump, client);
        again.stop();
      }
    }
  }

  private static void busyTownSettles(TopicDump dump, Client client) {
    Map<String, Spot> taxis = new HashMap<>();
    List<ProducerRecord<byte[], byte[]>> places =
        new ArrayList<>(dump.records(client.prefix + "places"));
    places.sort(Comparator.comparing(ProducerRecord::timestamp));
    for (ProducerRecord<byte[], byte[]> record : places) {
      String id = new String(record.key(), UTF_8);
      if (id.startsWith("taxi")) {
        taxis.compute(id, (same, old) -> record.value() == null ? null : spot(json(record)));
      }
    }
    Map<String, Spot> riders = new HashMap<>();
    dump.records(client.prefix + "positions").stream()
        .filter(record -> record.key() == null)
        .map(UpgradeIT::json)
        .sorted(Comparator.comparingLong(position -> position.get("time").asLong()))
        .map(UpgradeIT::spot)
        .forEach(at -> riders.put(at.id(), at));
    assertThat(riders).hasSize(8);
    client.eventually(
        () ->
            riders.forEach(
                (id, at) ->
                    client.assertExact(id + "/default", taxis, at, id.equals("rider0") ? 5 : 3)));
  }

  private static void quietTownGoesOn(Client client) {
    client.send("places", "q3", "{'lat':60,'lon':10,'time':50}"); // Late.
    client.send("positions", "parked", "{'lat':50,'lon':11,'time':50}"); // Late.
    client.send("places", "q2", null);
    client.send("positions", "absent", "{'lat':50,'lon':10}");
    client.eventually(
        () -> {
          assertThat(client.members("parked/default")).containsExactly("q3", "q4", "q5");
          assertThat(client.members("zoë/coffee")).containsExactly("q4", "q6");
          assertThat(client.holds("absent/coffee")).isTrue();
          assertThat(client.members("absent/coffee")).containsExactly("q4", "q6");
        });
  }

  private static JsonNode json(ProducerRecord<byte[], byte[]> record) {
    return Client.parse(new String(record.value(), UTF_8));
  }

  private static Spot spot(JsonNode json) {
    return new Spot(
        json.get("id").asText(), json.get("lon").asDouble(), json.get("lat").asDouble());
  }
}
