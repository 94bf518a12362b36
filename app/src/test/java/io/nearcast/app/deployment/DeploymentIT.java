package io.nearcast.app.deployment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import com.networknt.schema.InputFormat;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import io.nearcast.app.Main;
import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.app.harness.Tools;
import io.nearcast.formats.BadRecord;
import io.nearcast.testkit.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Runs {@code serve} as the Helm chart would, and holds the dashboard, alerts and AsyncAPI to it.
 */
class DeploymentIT {
  private static final Path DOCKER = Project.root().resolve("docker");
  private static final Path CHART = DOCKER.resolve("helm/nearcast");
  private static final String[] OPERATOR = {"Authorization", "Bearer operator-secret"};
  private static final YAMLMapper YAML = new YAMLMapper();

  @TempDir static Path folder;
  private static EmbeddedBroker broker;
  private static JsonNode container;
  private static List<String> arguments;
  private static Run serve;

  @BeforeAll
  static void start() throws IOException {
    Path helm = Tools.find("helm");
    broker = new EmbeddedBroker(folder.resolve("broker"), 0, Map.of());
    Path values =
        Files.writeString(
            folder.resolve("values.yaml"),
            """
        tokenSecret: tokens
        kafkaConfigSecret: kafka
        defaultQueries: [{name: near, k: 2, ordered: true}]
        args: [--answers, --max-streams, 1000000]
        podMonitor: {enabled: true, labels: {release: prometheus}}
        """
                + "bootstrapServers: "
                + broker.address());
    Run.program(Map.of(), helm, "lint", "--strict", CHART, "-f", values).endsWith(0);
    String rendered =
        Run.program(Map.of(), helm, "template", "city", CHART, "-f", values).endsWith(0).out();
    Map<String, JsonNode> objects = new HashMap<>();
    YAML.readerFor(JsonNode.class)
        .<JsonNode>readValues(rendered)
        .readAll()
        .forEach(one -> objects.put(one.get("kind").asText(), one));
    assertThat(objects)
        .containsOnlyKeys(
            "Deployment", "Service", "ConfigMap", "PodDisruptionBudget", "PodMonitor");
    JsonNode pod = objects.get("Deployment").at("/spec/template");
    assertThat(pod.at("/metadata/labels").properties())
        .containsAll(objects.get("Service").at("/spec/selector").properties());
    container = pod.at("/spec/containers/0");

    // The mounts of the pod become folders, and the port any free one on loopback.
    List<String> mounts = container.get("volumeMounts").findValuesAsText("mountPath");
    for (String mount : mounts) {
      Files.createDirectories(Path.of(folder + mount));
    }
    Files.writeString(
        folder.resolve("etc/nearcast/kafka/client.properties"),
        "probing.rebalance.interval.ms=60000");
    Files.writeString(
        folder.resolve("etc/nearcast/queries/default.json"),
        objects.get("ConfigMap").at("/data/default.json").asText());
    arguments =
        container
            .get("args")
            .valueStream()
            .map(
                arg ->
                    arg.asText().replace("=/", "=" + folder + "/").replace("0.0.0.0", "127.0.0.1"))
            .toList();
    serve = pod().awaitReady();
  }

  private static Run pod() {
    return new Run(
        Main.class, Map.of("NEARCAST_TOKEN", "operator-secret"), arguments, "--http-port", 0);
  }

  @AfterAll
  static void stop() {
    if (serve != null) {
      serve.close();
    }
    if (broker != null) {
      broker.close();
    }
  }

  @Test
  void aPodPassesItsProbesWhileAnotherJoinsAndLeaves() {
    List<Integer> statuses = new ArrayList<>();
    Runnable probe =
        () ->
            container
                .findValues("httpGet")
                .forEach(
                    get ->
                        statuses.add(serve.http("GET", get.get("path").asText(), "").statusCode()));
    int allTasks = tasks();
    try (Run second = pod()) {
      probeUntil(probe, () -> second.err().contains("Ready: ") && tasks() < allTasks);
      second.signal("TERM");
      probeUntil(probe, () -> hasStopped(second) && tasks() == allTasks);
      assertThat(second.err()).doesNotContain("ERROR");
    }
    assertThat(statuses).hasSizeGreaterThan(30).containsOnly(200);
  }

  /** Also checks that a pod which refuses requests on its way out no longer calls itself ready. */
  private static boolean hasStopped(Run pod) {
    try {
      int status = pod.http("GET", "/users/absent", "", OPERATOR).statusCode();
      assertThat(status).isIn(404, 503);
      if (status == 503) {
        assertThat(pod.http("GET", "/ready", "").statusCode()).isEqualTo(503);
      }
      return false;
    } catch (CompletionException portIsClosed) {
      return true;
    }
  }

  private static void probeUntil(Runnable probe, Callable<Boolean> done) {
    await()
        .atMost(Run.PATIENCE)
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(30))
        .until(
            () -> {
              probe.run();
              return done.call();
            });
  }

  private static int tasks() {
    return (int) Double.parseDouble(all("(?m)(?<=^nearcast_tasks ).*", metrics()).get(0));
  }

  private static String metrics() {
    return serve.http("GET", "/metrics", "", OPERATOR).body();
  }

  private static List<String> all(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(MatchResult::group).toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"alerts.yaml", "dashboard.json"})
  void everySeriesThatMonitoringUsesIsExported(String file) throws IOException {
    List<String> exported = metrics().lines().filter(line -> !line.startsWith("#")).toList();
    List<String> expressions =
        YAML.readTree(DOCKER.resolve("monitoring").resolve(file).toFile()).findValuesAsText("expr");
    assertThat(expressions).hasSizeGreaterThan(10);
    for (String expression : expressions) {
      // A series is a name that no bracket follows, outside of lists of labels and of ranges.
      String bare = expression.replaceAll("(by|without) \\([^)]*\\)|\\[[^]]*]|\\b(sum|or)\\b", "");
      List<String> selectors = all("(?<![\\w.])[a-z]\\w*+(?!\\()(\\{[^}]*})?", bare);
      assertThat(selectors).as(expression).isNotEmpty();
      // Prometheus itself adds the series "up", and the labels job, instance and pod.
      for (String selector : selectors.stream().filter(one -> !one.startsWith("up{")).toList()) {
        String name = selector.replaceFirst("\\{.*", "");
        List<String> labels =
            new ArrayList<>(all("\\b(?!job)\\w+=\"[^\"]*\"", selector.replace("!=", "=")));
        all("(?<=by \\()(?!instance)\\w+", expression).forEach(label -> labels.add(label + "="));
        assertThat(exported)
            .as(selector)
            .anyMatch(
                line -> line.matches(name + "[ {].*") && labels.stream().allMatch(line::contains));
      }
    }
  }

  @Test
  void theManualListsEveryMetric() throws IOException {
    assertThat(Files.readString(Project.root().resolve("docs/operations.md")))
        .contains(
            all("(?m)(?<=^# TYPE nearcast_)\\w+", metrics()).stream()
                .filter(name -> !name.endsWith("_max"))
                .map(name -> "`" + name + "`")
                .toList());
  }

  private static void write(String method, String path, String body) {
    serve.json(method, path, body, OPERATOR);
  }

  @Test
  void realRecordsFitTheAsyncApi() throws IOException {
    try (Client client = new Client(broker.address(), "nearcast.")) {
      write(
          "POST",
          "/places",
          "[{'id':'a','lat':50,'lon':10,'kind':'cafe'},{'id':'yard','expiresAfter':'1h','geometry':{'type':'Circle','coordinates':[10,50],'radius':50}}]");
      await().atMost(Run.PATIENCE).until(() -> metrics().contains("nearcast_places 2"));
      write(
          "PUT",
          "/users/truck/queries",
          "[{'name':'z','within':0,'crossings':true,'tolerance':5,'fields':['kind']}]");
      await()
          .atMost(Run.PATIENCE)
          .until(() -> serve.http("GET", "/users/truck/queries", "", OPERATOR).statusCode() == 200);
      write(
          "POST",
          "/positions",
          "[{'id':'u','lat':50,'lon':10.001,'heading':90},{'id':'truck','lat':50.0001,'lon':10}]");
      client.awaitAnswer("truck/z", 1, "yard");
      client.awaitAnswer("u/near", 1, "a", "yard");
      write("PUT", "/places/a", "{'lat':50.001,'lon':10,'time':'2026-01-01T00:00:00Z'}");
      client.awaitAnswer("u/near", 2, "a", "yard");
      client.send("positions", "truck", "[{'lat':50,'lon':10.01},{'lat':50,'lon':9.99}]");
      client.awaitAnswer("truck/z", 3);
      write("DELETE", "/users/u", "");
      write("DELETE", "/places/a", "");
      write("DELETE", "/users/truck/queries", "");
      client.send("queries", "bad", "{'queries':[{'k':0}]}");
      client.eventually(
          () -> assertThat(client.readAll("answers")).anyMatch(record -> record.value() == null));
      client.eventually(() -> assertThat(client.readAll("rejects")).hasSize(1));

      for (String topic : List.of("positions", "places", "queries", "results", "answers")) {
        Schema schema = schemaOf(topic, "payload");
        assertThat(client.readAll(topic))
            .as(topic)
            .hasSizeGreaterThan(1)
            .allSatisfy(
                record ->
                    assertThat(
                            schema
                                .validate(String.valueOf(record.value()), InputFormat.JSON)
                                .isEmpty())
                        .as(record.value())
                        .isEqualTo(!record.key().equals("bad")));
      }
      Schema speeds = schemaOf("speeds", "payload");
      String manual = Files.readString(Project.root().resolve("docs/roads.md"));
      assertThat(speeds.validate(all("\\{\"kmh.*}", manual).get(0), InputFormat.JSON)).isEmpty();
      assertThat(speeds.validate("{\"kmh\":1001}", InputFormat.JSON)).isNotEmpty();
      assertThat(client.readAll("results").toString())
          .contains("\"order\"", "\"exits\"", "\"crossed\"", "\"end\"");
      ObjectNode headers = Client.JSON.createObjectNode();
      client
          .readAll("rejects")
          .get(0)
          .headers()
          .forEach(header -> headers.put(header.key(), new String(header.value(), UTF_8)));
      assertThat(schemaOf("rejects", "headers").validate(headers)).isEmpty();
      assertThat(
              serve
                  .json("GET", "/asyncapi.json", "")
                  .at("/components/schemas/RejectHeaders/properties/code/enum")
                  .valueStream()
                  .map(JsonNode::asText))
          .containsExactlyInAnyOrderElementsOf(
              Stream.of(BadRecord.Kind.values()).map(Object::toString).toList());
    }
  }

  /** The published schemas allow for later fields. Here, a field that they lack is a fault. */
  private static Schema schemaOf(String topic, String part) {
    Map<String, String> files = new HashMap<>();
    for (String file : List.of("/asyncapi.json", "/openapi.json")) {
      JsonNode document = serve.json("GET", file, "");
      document.at("/components/schemas").properties().stream()
          .filter(schema -> schema.getValue().has("properties") && !schema.getKey().equals("Place"))
          .forEach(schema -> ((ObjectNode) schema.getValue()).put("additionalProperties", false));
      files.put(serve.address("HTTP") + file, document.toString());
    }
    return SchemaRegistry.withDefaultDialect(
            SpecificationVersion.DRAFT_7, registry -> registry.schemas(files))
        .getSchema(
            SchemaLocation.of(
                serve.address("HTTP")
                    + "/asyncapi.json#/channels/"
                    + topic
                    + "/messages/record/"
                    + part));
  }
}
