package io.nearcast.app.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.testkit.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.apache.kafka.server.policy.CreateTopicPolicy;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A cluster like a hosted one: it has an authorizer, and limits on the settings of topics. */
class ManagedClusterIT {
  private static final String LOGIN =
      "org.apache.kafka.common.security.plain.PlainLoginModule required ";

  @TempDir static Path folder;
  private static EmbeddedBroker broker;
  private static Admin admin;
  private static String secureAddress;

  /** Confluent Cloud's least segment size and time. Topics named strict take no tuning at all. */
  public static final class Limits implements CreateTopicPolicy {
    @Override
    public void validate(RequestMetadata topic) {
      Map<String, String> config = topic.configs();
      if (!topic.topic().startsWith("__")
          && (Long.parseLong(config.getOrDefault("segment.bytes", "52428800")) < 52_428_800
              || Long.parseLong(config.getOrDefault("segment.ms", "14400000")) < 14_400_000
              || (topic.topic().startsWith("strict") && config.containsKey("segment.bytes")))) {
        throw new PolicyViolationException("that is not allowed here");
      }
    }

    @Override
    public void configure(Map<String, ?> config) {}

    @Override
    public void close() {}
  }

  @BeforeAll
  static void startBroker() {
    int port = Ports.anyFree();
    String controller = "127.0.0.1:" + Ports.anyFree();
    secureAddress = "127.0.0.1:" + Ports.anyFree();
    broker =
        new EmbeddedBroker(
            folder.resolve("broker"),
            port,
            Map.of(
                "listeners",
                "CLIENTS://127.0.0.1:"
                    + port
                    + ",CONTROLLER://"
                    + controller
                    + ",SECURE://"
                    + secureAddress,
                "controller.quorum.voters",
                "1@" + controller,
                "listener.security.protocol.map",
                "CLIENTS:PLAINTEXT,CONTROLLER:PLAINTEXT,SECURE:SASL_PLAINTEXT",
                "sasl.enabled.mechanisms",
                "PLAIN",
                "listener.name.secure.plain.sasl.jaas.config",
                LOGIN + "user_app=\"open-sesame\";",
                "authorizer.class.name",
                "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
                "super.users",
                "User:ANONYMOUS",
                "create.topic.policy.class.name",
                Limits.class.getName()));
    admin = Admin.create(Map.<String, Object>of("bootstrap.servers", broker.address()));
  }

  @AfterAll
  static void stopBroker() {
    admin.close();
    broker.close();
  }

  private static List<Object> as(String id) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve(id + ".properties"),
            "bootstrap.servers="
                + secureAddress
                + "\nsecurity.protocol=SASL_PLAINTEXT\nsasl.mechanism=PLAIN\nsasl.jaas.config="
                + LOGIN
                + "username=\"app\" password=\"open-sesame\";");
    return List.of("--kafka-config", file, "--prefix", id + ".", "--http-port", 0);
  }

  private static void allow(ResourceType type, String prefix, AclOperation... operations)
      throws Exception {
    admin
        .createAcls(
            Stream.of(operations)
                .map(
                    operation ->
                        new AclBinding(
                            new ResourcePattern(type, prefix, PatternType.PREFIXED),
                            new AccessControlEntry(
                                "User:app", "*", operation, AclPermissionType.ALLOW)))
                .toList())
        .all()
        .get();
  }

  /** Makes the topics of the manual's table, and grants the rights that it gives for each. */
  private static void makeAsTheManualSays(String id) throws Exception {
    String manual = Files.readString(Project.root().resolve("docs/deploying.md"));
    List<MatchResult> rows =
        Pattern.compile("(?m)^\\| `nearcast([\\w.-]+)` \\| (\\d) \\| `(\\w+)` \\| ([\\w, ]+) \\|$")
            .matcher(manual)
            .results()
            .toList();
    assertThat(rows).hasSize(11);
    for (MatchResult row : rows) {
      String topic = id + row.group(1);
      admin
          .createTopics(
              List.of(
                  new NewTopic(topic, Integer.parseInt(row.group(2)), (short) 1)
                      .configs(Map.of("cleanup.policy", row.group(3)))))
          .all()
          .get();
      allow(
          ResourceType.TOPIC,
          topic,
          Stream.of(row.group(4).split(", ", -1))
              .map(AclOperation::fromString)
              .toArray(AclOperation[]::new));
    }
    allow(ResourceType.GROUP, id, AclOperation.READ);
  }

  private static void answers(Run serve, String id) {
    try (Client client = new Client(broker.address(), id + ".")) {
      for (int partition = 0; partition < 4; partition++) {
        client.send("places", partition, "a", "{'lat':10,'lon':10}");
        client.send("positions", partition, "u", "{'lat':10,'lon':10}");
      }
      client.send("positions", "u", "bad");
      client.eventually(
          () ->
              assertThat(client.holds("u/default") && client.members("u/default").contains("a"))
                  .isTrue());
      assertThat(serve.json("GET", "/users/u", "").at("/queries/0/result/0/id").asText())
          .isEqualTo("a");
      client.eventually(() -> assertThat(client.readAll("rejects")).hasSize(1));
    }
    serve.stop();
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void itRunsOnTopicsMadeBeforehandWithTheLeastRights() throws Exception {
    makeAsTheManualSays("least");
    assertThat(Run.start("serve", as("least")).failsWith(1))
        .contains("not authorized to use transactions", "start with least-");
    allow(ResourceType.TRANSACTIONAL_ID, "least-", AclOperation.WRITE);
    try (Run serve = Run.start("serve", as("least")).awaitReady()) {
      answers(serve, "least");
      assertThat(serve.err()).doesNotContain("ERROR");
    }
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void aTopicThatMayNotBeCreatedIsDescribed() throws Exception {
    allow(ResourceType.TOPIC, "missing", AclOperation.READ, AclOperation.WRITE);
    assertThat(Run.start("serve", as("missing")).failsWith(1))
        .isEqualTo(
            "error: cannot create topic missing.positions: not authorized. Create it with 4 partitions and cleanup.policy=delete");
  }

  @ParameterizedTest
  @Execution(ExecutionMode.CONCURRENT)
  @ValueSource(strings = {"cloud", "strict"})
  void itCreatesItsTopicsWithinTheClustersLimits(String id) {
    try (Run serve = Run.serve("--bootstrap-servers", broker.address(), "--prefix", id + ".")) {
      answers(serve, id);
      assertThat(serve.err().contains("as it refused")).isEqualTo(id.equals("strict"));
    }
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void tooFewBrokersForTransactionsAreNamed() {
    try (EmbeddedBroker alone =
        new EmbeddedBroker(
            folder.resolve("alone"), 0, Map.of("transaction.state.log.replication.factor", "3"))) {
      Run serve = Run.start("serve", "--http-port", 0, "--bootstrap-servers", alone.address());
      assertThat(serve.failsWith(1))
          .contains("transaction.state.log.replication.factor is 3, but the cluster has 1 broker");
      assertThat(serve.err()).contains("Waiting for Kafka's transaction coordinator");
    }
  }
}
