package io.nearcast.topology.setup;

import io.nearcast.topology.SetupException;
import io.nearcast.topology.progress.Progress;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.CommonClientConfigs;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.admin.DescribeConfigsOptions;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.GroupAuthorizationException;
import org.apache.kafka.common.errors.RetriableException;

/**
 * Waits for Kafka's group and transaction coordinators, which Streams would wait for in silence.
 * The start can then say what it waits for, and fail with the cause if waiting cannot help.
 */
final class StartChecks {
  /** How long to wait for missing brokers, since a cluster may still be starting. */
  private static final Duration BROKER_TIMEOUT = Duration.ofSeconds(15);

  private static final int TRY_MILLIS = 3000;

  private final KafkaTopicInspector kafka;
  private final String applicationId;
  private final Progress progress;

  StartChecks(KafkaTopicInspector kafka, String applicationId, Progress progress) {
    this.kafka = kafka;
    this.applicationId = applicationId;
    this.progress = progress;
  }

  void awaitGroup() {
    try {
      awaitCoordinator("group", "offsets.topic.replication.factor", kafka::committed);
    } catch (GroupAuthorizationException e) {
      throw new SetupException(
          "not authorized to use the group " + applicationId + "; allow this client to Read it", e);
    }
  }

  /** Tries a transactional id that starts with the application id, as those of Streams do. */
  void awaitTransactions() {
    Map<String, Object> config =
        Map.of(
            ProducerConfig.TRANSACTIONAL_ID_CONFIG,
            applicationId + "-" + UUID.randomUUID(),
            ProducerConfig.MAX_BLOCK_MS_CONFIG,
            TRY_MILLIS,
            CommonClientConfigs.RETRY_BACKOFF_MS_CONFIG,
            20);
    KafkaProducer<byte[], byte[]> producer = kafka.producer(config);
    try {
      awaitCoordinator(
          "transaction", "transaction.state.log.replication.factor", producer::initTransactions);
    } catch (KafkaException e) {
      if (e instanceof AuthorizationException || e.getCause() instanceof AuthorizationException) {
        throw new SetupException(
            "not authorized to use transactions; allow this client to Write the transactional ids that start with "
                + applicationId
                + "-, or choose --guarantee at-least-once",
            e);
      }
      throw e;
    } finally {
      producer.close(Duration.ZERO);
    }
  }

  private void awaitCoordinator(String kind, String copiesSetting, Runnable attempt) {
    progress.waitFor(
        "Kafka's " + kind + " coordinator. It needs as many brokers as " + copiesSetting + " says");
    long start = System.nanoTime();
    while (!progress.isStopping()) {
      try {
        attempt.run();
        return;
      } catch (RetriableException e) {
        Optional<String> shortage = tooFewBrokers(copiesSetting);
        if (shortage.isPresent() && System.nanoTime() - start > BROKER_TIMEOUT.toNanos()) {
          throw new SetupException(
              "Kafka cannot start its " + kind + " coordinator: " + shortage.get(), e);
        }
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
      }
    }
  }

  private Optional<String> tooFewBrokers(String setting) {
    try {
      DescribeClusterOptions clusterOptions = new DescribeClusterOptions().timeoutMs(TRY_MILLIS);
      Collection<Node> brokers =
          TopicAdmin.get(kafka.admin.describeCluster(clusterOptions).nodes());
      ConfigResource broker =
          new ConfigResource(ConfigResource.Type.BROKER, brokers.iterator().next().idString());
      DescribeConfigsOptions options = new DescribeConfigsOptions().timeoutMs(TRY_MILLIS);
      return Optional.ofNullable(
              TopicAdmin.get(kafka.admin.describeConfigs(List.of(broker), options).all())
                  .get(broker))
          .map(config -> config.get(setting))
          .map(ConfigEntry::value)
          .filter(copies -> Integer.parseInt(copies) > brokers.size())
          .map(
              copies ->
                  setting
                      + " is "
                      + copies
                      + ", but the cluster has "
                      + brokers.size()
                      + (brokers.size() == 1 ? " broker" : " brokers")
                      + ". Lower that setting, or add brokers");
    } catch (KafkaException | NoSuchElementException e) {
      return Optional.empty(); // The cause is unknown, so the start goes on waiting.
    }
  }
}
