package io.nearcast.app.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.app.terminal.Logs;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;

/** A real Kafka broker and controller that run in this process and listen on loopback. */
public final class EmbeddedBroker implements AutoCloseable {
  /** The default {@code retention.bytes} of {@code serve} for topics that are not compacted. */
  public static final long RETENTION_BYTES = 256_000_000;

  public static final int DEFAULT_PORT = 9092;

  private static final int PRODUCER_MEMORY_BYTES = 64 << 20;

  /** About how many topics a thread writes to in one commit. */
  private static final int TOPICS_WRITTEN = 8;

  private static final int NODE = 1;

  private final KafkaRaftServer server;
  private final int port;

  /** Starts the broker, on any free port if the port is 0. The overrides are broker settings. */
  public EmbeddedBroker(Path dataFolder, int port, Map<String, String> overrides) {
    Logs.quiet();
    this.port =
        port == 0 ? Ports.anyFree() : Ports.checkFree(Ports.LOOPBACK, port, "--broker-port");
    String logs = dataFolder.resolve("kafka").toString();
    if (logs.contains(",")) {
      throw new IllegalArgumentException(
          "--data-dir must have no comma in its path, which Kafka reads as two folders");
    }
    Map<String, String> config = config(logs);
    config.putAll(overrides);
    if (!Files.exists(Path.of(logs, "meta.properties"))) {
      format(logs);
    } else {
      LogDamage.check(dataFolder, Path.of(logs));
      if (!Files.exists(Path.of(logs, ".kafka_cleanshutdown"))) {
        String controller = Ports.LOOPBACK + ":" + Ports.anyFree();
        BrokerRecovery.unregisterKilledBroker(controllerConfig(logs, controller), controller, NODE);
      }
    }
    server = new KafkaRaftServer(new KafkaConfig(config, false), Time.SYSTEM);
    try {
      server.startup();
    } catch (RuntimeException e) {
      server.shutdown();
      throw new Failure("the embedded broker did not start: " + Console.explain(e), e);
    }
  }

  private static Map<String, String> controllerConfig(String logs, String address) {
    Map<String, String> config = new HashMap<>();
    config.put("process.roles", "controller");
    config.put("node.id", Integer.toString(NODE));
    config.put("listeners", "CONTROLLER://" + address);
    config.put("listener.security.protocol.map", "CLIENTS:PLAINTEXT,CONTROLLER:PLAINTEXT");
    config.put("controller.listener.names", "CONTROLLER");
    config.put("controller.quorum.voters", NODE + "@" + address);
    config.put("log.dirs", logs);
    // Never fence the only broker, as when the machine sleeps. BrokerRecovery explains the risk.
    config.put("broker.session.timeout.ms", Integer.toString(Integer.MAX_VALUE));
    return config;
  }

  private Map<String, String> config(String logs) {
    String controller = Ports.LOOPBACK + ":" + Ports.anyFree();
    Map<String, String> config = controllerConfig(logs, controller);
    config.put("process.roles", "broker,controller");
    config.put("listeners", "CLIENTS://" + address() + ",CONTROLLER://" + controller);
    config.put("inter.broker.listener.name", "CLIENTS");
    config.put("auto.create.topics.enable", "false");
    for (String one :
        List.of(
            "offsets.topic.replication.factor",
            "offsets.topic.num.partitions",
            "transaction.state.log.replication.factor",
            "transaction.state.log.num.partitions",
            "transaction.state.log.min.isr",
            "share.coordinator.state.topic.replication.factor",
            "share.coordinator.state.topic.min.isr")) {
      config.put(one, "1");
    }
    // With one replica, only an fsync keeps a power cut from losing part of a transaction.
    config.put("log.flush.interval.messages", "1");
    // LogDamage reads this checkpoint to learn how long each log was.
    config.put("replica.high.watermark.checkpoint.interval.ms", "200");
    config.put("log.retention.check.interval.ms", "10000");
    config.put("log.segment.delete.delay.ms", "10000");
    // The other settings speed up a restart after a crash: less to check, and shorter timeouts.
    for (String segment :
        List.of(
            "log.segment.bytes",
            "offsets.topic.segment.bytes",
            "transaction.state.log.segment.bytes")) {
      config.put(segment, Integer.toString(32 << 20));
    }
    config.put("group.initial.rebalance.delay.ms", "0");
    config.put("broker.heartbeat.interval.ms", "500");

    config.put("transaction.abort.timed.out.transaction.cleanup.interval.ms", "500");
    config.put("log.cleaner.dedupe.buffer.size", Integer.toString(32 << 20));
    return config;
  }

  private static void format(String logs) {
    try {
      new Formatter()
          .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
          .setNodeId(NODE)
          .setClusterId(Uuid.randomUuid().toString())
          .setDirectories(List.of(logs))
          .setMetadataLogDirectory(logs)
          .setControllerListenerName("CONTROLLER")
          .run();
    } catch (Exception e) {
      throw new Failure(
          "cannot prepare " + logs + " for the embedded broker: " + Console.explain(e), e);
    }
  }

  /**
   * This broker writes each batch to disk before it takes the next, so large batches pay. A
   * producer must have the memory for one batch in every partition, or it sends many small ones.
   */
  public static Map<String, String> producerSettings(int partitions) {
    int batchBytes =
        Math.max(
            16 << 10, Math.min(900 << 10, PRODUCER_MEMORY_BYTES / TOPICS_WRITTEN / partitions));
    return Map.of(
        ProducerConfig.BATCH_SIZE_CONFIG,
        Integer.toString(batchBytes),
        ProducerConfig.MAX_REQUEST_SIZE_CONFIG,
        Integer.toString(16 << 20),
        ProducerConfig.BUFFER_MEMORY_CONFIG,
        Integer.toString(PRODUCER_MEMORY_BYTES));
  }

  public String address() {
    return Ports.LOOPBACK + ":" + port;
  }

  @Override
  public void close() {
    server.shutdown();
    server.awaitShutdown();
  }
}
