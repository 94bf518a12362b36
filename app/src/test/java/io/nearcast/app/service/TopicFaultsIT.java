package io.nearcast.app.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.harness.BrokerProcess;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Whatever happens to its topics, the service mends it or says that it is not ready. */
@Execution(ExecutionMode.CONCURRENT)
class TopicFaultsIT {
  private static final String HERE = "{'lat':10,'lon':10}";

  @TempDir static Path folder;
  private static EmbeddedBroker broker;
  private static Admin admin;

  @BeforeAll
  static void startBroker() {
    broker = new EmbeddedBroker(folder.resolve("broker"), 0, BrokerProcess.IMPATIENT);
    admin = Admin.create(Map.<String, Object>of("bootstrap.servers", broker.address()));
  }

  @AfterAll
  static void stopBroker() {
    admin.close();
    broker.close();
  }

  private static List<Object> on(String id, String... settings) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve(id + ".properties"),
            "session.timeout.ms=3000\nheartbeat.interval.ms=300\n" + String.join("\n", settings));
    return List.of(
        "--bootstrap-servers", broker.address(), "--prefix", id + ".", "--kafka-config", file);
  }

  private static void awaitReadiness(Run serve, int status, String words) {
    await()
        .atMost(Run.PATIENCE)
        .untilAsserted(
            () -> {
              HttpResponse<String> ready = serve.http("GET", "/ready", "");
              assertThat(ready.body()).contains(words);
              assertThat(ready.statusCode()).isEqualTo(status);
            });
  }

  private static void sendPlaces(Client client, String prefix, int count, int partitions) {
    IntStream.range(0, count).forEach(i -> client.send("places", i % partitions, prefix + i, HERE));
    client.producer.flush();
  }

  @Test
  void reportsThatKafkaDeletedUnreadAreALossUntilThatIsAcknowledged() throws Exception {
    Run.serve(on("gap")).stop();
    try (Client client = new Client(broker.address(), "gap.")) {
      IntStream.range(0, 5).forEach(i -> client.send("internal.reports", 2, "p", "unread"));
    }
    admin
        .deleteRecords(
            Map.of(new TopicPartition("gap.internal.reports", 2), RecordsToDelete.beforeOffset(5)))
        .all()
        .get();
    try (Run serve = Run.serve(on("gap"))) {
      awaitReadiness(serve, 503, "offsets 0 to 4 of partition 2 of gap.internal.reports");
      assertThat(serve.json("GET", "/losses", "").at("/losses/0/partition").asInt()).isEqualTo(2);
      assertThat(serve.metric("nearcast_losses")).isOne();
      assertThat(serve.http("GET", "/ready?exclude=losses", "").statusCode()).isEqualTo(200);
      assertThat(serve.http("GET", "/ready?exclude=all", "").statusCode()).isEqualTo(400);
      serve.json("DELETE", "/losses", "");
      awaitReadiness(serve, 200, "ready");
      serve.stop();
    }
    try (Run again = Run.serve(on("gap"))) {
      assertThat(again.json("GET", "/losses", "").get("losses")).isEmpty();
    }
  }

  @Test
  @EnabledIfSystemProperty(
      named = "allCases",
      matches = "true",
      disabledReason = "it runs with -DallCases")
  void aPlacesTopicThatIsMadeAnewIsReadFromItsStart() throws Exception {
    try (Run serve = Run.serve(on("anew"));
        Client client = new Client(broker.address(), "anew.")) {
      sendPlaces(client, "old", 20, 4);
      serve.awaitMetric("nearcast_places", 20);
      recreate("anew.places");
      try (Client later = new Client(broker.address(), "anew.")) {
        sendPlaces(later, "new", 40, 4);
      }
      assertThat(serve.failsWith(1)).contains("anew.places");
    }
    try (Run again = Run.serve(on("anew"))) {
      again.awaitMetric("nearcast_places", 60);
      awaitReadiness(again, 503, "anew.places was deleted and made anew");
    }
  }

  @Test
  void aChangelogThatIsNotCompactedIsRefusedAlsoWhileRunning() throws Exception {
    String changelog = "policy-nearcast-state-changelog";
    try (Run serve = Run.serve(on("policy"))) {
      admin
          .incrementalAlterConfigs(
              Map.of(
                  new ConfigResource(ConfigResource.Type.TOPIC, changelog),
                  List.of(
                      new AlterConfigOp(
                          new ConfigEntry("cleanup.policy", "delete"), AlterConfigOp.OpType.SET))))
          .all()
          .get();
      awaitReadiness(serve, 503, changelog + " has cleanup.policy=delete");
    }
    assertThat(Run.start("serve", "--http-port", 0, on("policy")).failsWith(1))
        .contains(changelog + " has cleanup.policy=delete");
  }

  @Test
  void aStaticMemberReadsThePartitionsThatWereAddedWhileItWasAway() throws Exception {
    List<Object> options = on("static", "group.instance.id=pod-0", "session.timeout.ms=120000");
    Run.serve(options).close();
    admin.createPartitions(Map.of("static.places", NewPartitions.increaseTo(7))).all().get();
    try (Run serve = Run.serve(options);
        Client client = new Client(broker.address(), "static.")) {
      sendPlaces(client, "p", 40, 7);
      serve.awaitMetric("nearcast_places", 40);
    }
  }

  @Test
  @EnabledIfSystemProperty(
      named = "allCases",
      matches = "true",
      disabledReason = "it runs with -DallCases")
  void underAtLeastOnceAPausedInstanceUndoesNothingWhenItWakes() throws Exception {
    List<Object> options = List.of(on("paused"), "--guarantee", "at-least-once");
    try (Run sleeper = Run.serve(options);
        Client client = new Client(broker.address(), "paused.")) {
      IntConsumer report =
          step ->
              IntStream.range(0, 12)
                  .forEach(
                      i -> {
                        String at = "{'lat':10,'lon':" + (1 + step / 1000.0) + "}";
                        client.send("positions", "u" + i, at);
                        client.send("places", "p" + i, at);
                      });
      IntStream.range(0, 2000).forEach(report);
      await()
          .atMost(Run.PATIENCE)
          .pollInterval(Duration.ofMillis(5))
          .until(() -> sleeper.metric("nearcast_positions_total") > 0);
      sleeper.signal("STOP");
      report.accept(9000);
      IntStream.range(0, 12).forEach(i -> client.send("places", "p" + i, null));
      try (Run successor = Run.serve(options)) {
        awaitLatest(successor);
        sleeper.signal("CONT");
        await()
            .atMost(Run.PATIENCE)
            .until(
                () ->
                    admin
                            .describeConsumerGroups(List.of("paused"))
                            .all()
                            .get()
                            .get("paused")
                            .members()
                            .size()
                        == 2);
        successor.stop();
      }
      awaitLatest(sleeper);
    }
  }

  private static void awaitLatest(Run serve) {
    await()
        .atMost(Run.PATIENCE)
        .untilAsserted(
            () -> {
              IntStream.range(0, 12)
                  .forEach(
                      i ->
                          assertThat(
                                  serve
                                      .json("GET", "/users/u" + i, "")
                                      .at("/position/lon")
                                      .asDouble())
                              .isEqualTo(10));
              assertThat(serve.metric("nearcast_places")).isZero();
            });
  }

  @Test
  void aMissingOutputIsNamedAndAcceptedPlacesThatAreGoneStopTheStart() throws Exception {
    try (Run serve = Run.serve(on("gone"));
        Client client = new Client(broker.address(), "gone.")) {
      sendPlaces(client, "p", 8, 4);
      serve.awaitMetric("nearcast_places", 8);
      admin.deleteTopics(List.of("gone.rejects")).all().get();
      awaitReadiness(serve, 503, "topic gone.rejects has been deleted");
      serve.stop();
    }
    recreate("gone.internal.accepted");
    try (Client client = new Client(broker.address(), "gone.")) {
      client.send("internal.accepted", "taxi", null);
    }
    assertThat(Run.start("serve", "--http-port", 0, on("gone")).failsWith(1))
        .contains("gone.internal.accepted was deleted and made anew");
  }

  private static void recreate(String topic) throws Exception {
    admin.deleteTopics(List.of(topic)).all().get();
    NewTopic anew = new NewTopic(topic, 4, (short) 1).configs(Map.of("cleanup.policy", "compact"));
    await()
        .atMost(Run.PATIENCE)
        .ignoreExceptions()
        .until(() -> admin.createTopics(List.of(anew)).all().get() == null);
  }
}
