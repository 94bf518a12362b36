package io.nearcast.app.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcast.app.broker.Ports;
import io.nearcast.app.harness.BrokerProcess;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.topology.TopicNames;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** {@code serve} on its own broker, as a newcomer runs it. */
class ServeIT {
  @TempDir Path folder;

  @Test
  @EnabledIfSystemProperty(
      named = "allCases",
      matches = "true",
      disabledReason = "it runs with -DallCases")
  void aKilledServeContinuesEachSeqFromWhereItsUsersAre() throws Exception {
    int port = Ports.anyFree();
    List<Object> options =
        List.of("--data-dir", folder, "--broker-port", port, "--k", 1, "--place-ttl", "1h");
    try (Run first = Run.serve(options);
        Client client = new Client(first.address("Kafka"), "nearcast.")) {
      client.send("places", "a", "{'lat':10,'lon':10}");
      client.send("places", "bad", "{'lat':91,'lon':10}");
      // This one has two seconds left to live.
      client
          .producer
          .send(
              new ProducerRecord<>(
                  "nearcast.places",
                  0,
                  System.currentTimeMillis() - 3_598_000,
                  "brief",
                  "{\"lat\":20,\"lon\":20}"))
          .get();
      await()
          .atMost(Run.PATIENCE)
          .during(Duration.ofMillis(2500))
          .until(() -> first.metric("nearcast_places") == 1);

      // The second position changes no answer. The marker's result shows that it is committed.
      client.send("positions", "u", "{'lat':10,'lon':10}");
      client.send("positions", "u", "[{'lat':10,'lon':10.01},{'id':'marker','lat':10,'lon':10}]");
      client.awaitAnswer("marker/default", 1, "a");
      assertThat(Run.start("serve", options).failsWith(1))
          .contains("is locked by another nearcast");
      assertThat(
              Run.start("serve", "--data-dir", folder.resolve("other"), "--broker-port", port)
                  .failsWith(1))
          .contains("port " + port + " is in use", "--broker-port");
      first.close();

      try (Run second = Run.serve(options)) {
        assertThat(second.err()).as("the expired place stays gone").contains(", 1 places");
        client.send("places", "b", "{'lat':10,'lon':10.011}");
        client.awaitAnswer("u/default", 2, "b");
        assertThat(client.readAll("rejects"))
            .as("reported once")
            .extracting(ConsumerRecord::key)
            .containsExactly("bad");
        second.stop();
      }
    }
    assertThat(Run.start("serve", "--http-port", 0, options, "--metric", "euclidean").failsWith(1))
        .contains("the stored state is for --metric geo, not euclidean");
  }

  /** The transaction has timed out by the restart, so the broker ends it while it is starting. */
  @Test
  void aTransactionOpenAtAKillDoesNotBlockReaders() throws Exception {
    int port = Ports.anyFree();
    Map<String, Object> config =
        Map.of(
            "bootstrap.servers",
            "127.0.0.1:" + port,
            "transactional.id",
            "doomed",
            "transaction.timeout.ms",
            1500);
    try (Run first = new Run(BrokerProcess.class, Map.of(), folder, port).awaitReady()) {
      new Cluster(config, TopicNames.withPrefix("nearcast.")).ensure("nearcast.results");
      KafkaProducer<String, String> producer =
          new KafkaProducer<>(config, new StringSerializer(), new StringSerializer());
      producer.initTransactions();
      producer.beginTransaction();
      producer.send(new ProducerRecord<>("nearcast.results", "u", "aborted")).get();
      first.close();
      producer.close(Duration.ZERO);
    }
    try (Run second = new Run(BrokerProcess.class, Map.of(), folder, port).awaitReady();
        Client client = new Client(second.address("Kafka"), "nearcast.")) {
      client.send("results", "u", "later");
      await()
          .atMost(Duration.ofSeconds(30))
          .untilAsserted(
              () ->
                  assertThat(client.readAll("results"))
                      .extracting(ConsumerRecord::value)
                      .containsExactly("later"));
    }
  }

  @Test
  void aSignalDuringTheStartIsNoError() {
    Run run =
        Run.start(
            "serve", "--http-port", 0, "--broker-port", Ports.anyFree(), "--data-dir", folder);
    await()
        .atMost(Run.PATIENCE)
        .pollInterval(Duration.ofMillis(5))
        .until(() -> run.err().contains("Starting"));
    run.stop();
    assertThat(run.err()).doesNotContain("error").endsWith("Stopped\n");
  }

  @Test
  void anUnreachableBrokerIsOneLine() {
    int port = Ports.anyFree();
    Run run = Run.start("serve", "--http-port", 0, "--bootstrap-servers", "127.0.0.1:" + port);
    assertThat(run.failsWith(1)).startsWith("error: no answer from Kafka at 127.0.0.1:" + port);
    assertThat(run.err()).hasLineCount(1);
  }

  @Test
  void aLogThatLostItsTailIsRefusedByName() throws Exception {
    Path results = folder.resolve("kafka/nearcast.results-0/00000000000000000000.log");
    try (Run first = Run.serve("--data-dir", folder, "--broker-port", 0, "--partitions", 1);
        Client client = new Client(first.address("Kafka"), "nearcast.")) {
      client.send("positions", "u", "{'lat':10,'lon':10}");
      client.awaitAnswer("u/default", 1);
      await()
          .atMost(Run.PATIENCE)
          .until(
              () ->
                  Files.readAllLines(folder.resolve("kafka/replication-offset-checkpoint"))
                      .contains("nearcast.results 0 2"));
    }
    try (FileChannel log = FileChannel.open(results, StandardOpenOption.WRITE)) {
      log.truncate(log.size() - 100);
    }
    assertThat(
            Run.start("serve", "--http-port", 0, "--data-dir", folder, "--broker-port", 0)
                .failsWith(1))
        .contains(
            "has lost records that were confirmed: nearcast.results-0 ends at offset 0 instead of 2");
  }
}
