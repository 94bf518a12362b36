package io.nearcast.app.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.topology.NearcastTopology;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.TopologyConfig;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Places from any producer, through compaction, on a real broker. Each test has its own prefix. */
class PlacesIT {
  @TempDir static Path folder;
  private static EmbeddedBroker broker;
  private static Admin admin;

  @BeforeAll
  static void startBroker() {
    broker =
        new EmbeddedBroker(
            folder.resolve("broker"),
            0,
            Map.of("log.cleaner.backoff.ms", "100", "log.initial.task.delay.ms", "0"));
    admin = Admin.create(Map.<String, Object>of("bootstrap.servers", broker.address()));
  }

  @AfterAll
  static void stopBroker() {
    admin.close();
    broker.close();
  }

  private static List<Object> on(String prefix) {
    return List.of("--bootstrap-servers", broker.address(), "--prefix", prefix);
  }

  private static void awaitStatus(Run serve, String path, int status) {
    await().atMost(Run.PATIENCE).until(() -> serve.http("GET", path, "").statusCode() == status);
  }

  @ParameterizedTest
  @Execution(ExecutionMode.CONCURRENT)
  @ValueSource(booleans = {false, true})
  void neitherCompactionNorALongStopChangesWhatStands(boolean sharded) throws Exception {
    String prefix = "compacted" + sharded + ".";
    List<Object> options = List.of(on(prefix), sharded ? List.of("--sharded") : List.of());
    Map<String, String> eager =
        Map.of(
            "cleanup.policy",
            "compact",
            "segment.ms",
            "50",
            "delete.retention.ms",
            "50",
            "min.cleanable.dirty.ratio",
            "0");
    admin
        .createTopics(
            Stream.of("places", "queries")
                .map(topic -> new NewTopic(prefix + topic, 1, (short) 1).configs(eager))
                .toList())
        .all()
        .get();
    try (Run first = Run.serve(options);
        Client client = new Client(broker.address(), prefix)) {
      client.send("places", "doomed", "{'lat':10,'lon':10}");
      client.send("places", "good", "{'lat':10,'lon':10.001,'time':100}");
      client.send("queries", "u", "{'queries':[{'name':'own'}]}");
      client.send("positions", "u", "{'lat':10,'lon':10}");
      client.eventually(
          () -> assertThat(client.holds("u/own") ? client.members("u/own") : Set.of()).hasSize(2));
      client.send("places", "good", "{'deleted':true,'time':99}");
      client.send("places", "good", "{'lat':91,'lon':10}");
      await()
          .atMost(Run.PATIENCE)
          .until(() -> first.err().contains("rejected 1 out_of_range from " + prefix + "places"));
      first.awaitMetric("nearcast_late_places_total", 1);
      first.stop();

      client.send("places", "doomed", null);
      client.send("queries", "u", null);
      await()
          .atMost(Run.PATIENCE)
          .until(
              () -> {
                // Only a later record closes a segment.
                client.send("places", "filler", "{'deleted':true}");
                client.send("queries", "filler", "{'queries':[]}");
                return Stream.of("places", "queries")
                    .flatMap(topic -> client.readAll(topic).stream())
                    .noneMatch(one -> List.of("doomed", "u").contains(one.key()));
              });
      try (Run second = Run.serve(options)) {
        client.eventually(
            () -> assertThat(client.holds("u/default") && !client.holds("u/own")).isTrue());
        assertThat(client.members("u/default")).containsExactly("good");
        assertThat(second.json("GET", "/places/good", "").toString())
            .isEqualTo("{\"id\":\"good\",\"lat\":10.0,\"lon\":10.001,\"properties\":{}}");
        assertThat(second.http("GET", "/places/doomed", "").statusCode()).isEqualTo(404);
        assertThat(second.err()).contains("unread tombstones of " + prefix + "places");
      }
    }
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void driversChargersAndTaxisShareADeploymentUnderTheStreamsProtocol() throws Exception {
    Path config = Files.writeString(folder.resolve("streams.properties"), "group.protocol=streams");
    try (Run serve =
            Run.serve(
                on("mixed."),
                "--kafka-config",
                config,
                "--places-from",
                "mixed.positions,id-prefix=driver-",
                "--places-from",
                "mixed.taxis,ttl=3s");
        Client client = new Client(broker.address(), "mixed.")) {
      assertThat(
              serve
                  .json(
                      "POST",
                      "/places",
                      "[{'id':'c1','lat':10,'lon':10.1},{'id':'c2','lat':10,'lon':10.2}]")
                  .get("accepted")
                  .asInt())
          .isEqualTo(2);
      serve.json("POST", "/positions", "{'id':'ann','lat':10,'lon':10,'state':'free'}");
      client.send("taxis", null, "{'id':'t','lat':10,'lon':10.3}");
      client.eventually(
          () ->
              assertThat(
                      client.holds("ann/default")
                          ? client.members("ann/default")
                          : Set.<String>of())
                  .containsExactly("c1", "c2", "driver-ann", "t"));
      assertThat(serve.json("GET", "/places/driver-ann", "").at("/properties/state").asText())
          .isEqualTo("free");
      awaitStatus(serve, "/places/t", 404);
      assertThat(serve.json("GET", "/users/ann", "").at("/position/lat").asInt()).isEqualTo(10);
      serve.json("DELETE", "/users/ann", "");
      awaitStatus(serve, "/places/driver-ann", 404);
      serve.awaitMetric("nearcast_places", 2);
    }
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void aFirstStartOnABacklogAnswersEachPositionFromAllPlaces() throws Exception {
    Path places = folder.resolve("row.csv");
    Files.write(
        places,
        Stream.concat(
                Stream.of("lat,lon"),
                IntStream.range(0, 50_000).mapToObj(i -> "10," + (15 - i / 1e4)))
            .toList());
    assertThat(Run.ok("load", "places", places, on("backlog.")).err())
        .contains(
            "50000 places have no id",
            "--id-prefix",
            "the topic backlog.places does not exist",
            "check --prefix");
    Run.ok(
        "load",
        "positions",
        Files.writeString(folder.resolve("u.csv"), "lat,lon\n10,10\n10,15\n10,10\n"),
        on("backlog."));
    try (Run serve = Run.serve(on("backlog."), "--k", 1);
        Client client = new Client(broker.address(), "backlog.")) {
      assertThat(serve.err()).contains("50,000 places");
      client.awaitAnswer("u/default", 3, "50000");
      assertThat(client.readAll("results"))
          .map(one -> Client.parse(one.value()).at("/added/0/id").asText())
          .containsExactly("50000", "1", "50000");
    }
  }

  /** The release's constructor needed only the topics that the release had. */
  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void aProgramThatMadeTheReleasesTopicsItselfStillRuns() throws Exception {
    TopicNames names = TopicNames.withPrefix("own.");
    Cluster cluster = new Cluster(Map.of("bootstrap.servers", broker.address()), names);
    cluster.ensure(
        names.positions(),
        names.places(),
        names.queries(),
        names.results(),
        names.rejects(),
        names.routed(),
        names.views());
    Properties config = NearcastTopology.streamsDefaults();
    config.putAll(
        Map.of(
            "application.id",
            "own",
            "bootstrap.servers",
            broker.address(),
            "state.dir",
            folder.resolve("own").toString()));
    NearcastTopology nearcast = new NearcastTopology(TopologyConfig.defaults().withTopics(names));
    try (Client client = new Client(broker.address(), "own.");
        KafkaStreams streams = new KafkaStreams(nearcast.addTo(new Topology()), config)) {
      client.send("places", "a", "{'lat':10,'lon':10}");
      client.producer.flush();
      streams.start();
      assertThat(nearcast.places().size()).isOne();
      client.send("positions", "u", "{'lat':10,'lon':10}");
      client.awaitAnswer("u/default", 1, "a");
    }
  }
}
