package io.nearcast.app.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.topology.setup.TopicAdmin;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.config.TopicConfig;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Enforces {@code --retention}, the limit on how long topics keep replaced or removed data.
 *
 * <p>Kafka deletes and compacts only whole log segments. So in a topic that is not compacted, a
 * segment spans a quarter of the limit and is deleted three quarters later. In a compacted topic,
 * one quarter is allowed for the journal's next checkpoint, one for the segment's age, and one for
 * this class to write a tombstone to each partition, as Kafka rolls a segment only on a write.
 */
public final class Retention implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Retention.class);

  /** A key whose tombstone has no effect in any of the topics. */
  private static final byte[] FILLER_KEY = "[\"\",\"\"]".getBytes(UTF_8);

  private final KafkaProducer<byte[], byte[]> producer;
  private final List<String> compacted = new ArrayList<>();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          task -> {
            Thread thread = new Thread(task, "nearcast-retention");
            thread.setDaemon(true);
            return thread;
          });

  /**
   * The retention limit, and the topics that it applies to.
   *
   * @param foreign the topics that another system owns, which are checked but never altered
   */
  public record Settings(Duration bound, List<String> topics, Set<String> foreign) {
    public Duration quarter() {
      return bound.dividedBy(4);
    }
  }

  /** Tightens the settings of the topics, which must exist, and never loosens one. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task catches its own exceptions.
  public Retention(Cluster cluster, Settings settings) {
    try (Admin admin = cluster.connect()) {
      settings
          .topics()
          .forEach(topic -> applyLimit(new TopicAdmin(admin, Map.of()), topic, settings));
    }
    producer = cluster.producer(Map.of());
    timer.scheduleWithFixedDelay(
        this::rollSegments, 0, settings.quarter().toMillis(), TimeUnit.MILLISECONDS);
  }

  private void applyLimit(TopicAdmin admin, String topic, Settings settings) {
    Optional<Map<String, String>> known = admin.settings(topic);
    boolean foreign = settings.foreign().contains(topic);
    if (known.isEmpty() && !foreign) {
      throw new Failure(
          "--retention cannot read the settings of "
              + topic
              + "; allow this client to DescribeConfigs it");
    }
    Map<String, String> current = known.orElse(Map.of());
    boolean compacts =
        current.getOrDefault(TopicConfig.CLEANUP_POLICY_CONFIG, "").contains("compact");
    long quarter = settings.quarter().toMillis();
    Map<String, Long> changes = new TreeMap<>(Map.of(TopicConfig.SEGMENT_MS_CONFIG, quarter));
    if (compacts) {
      changes.put(TopicConfig.MAX_COMPACTION_LAG_MS_CONFIG, quarter);
    } else {
      changes.put(TopicConfig.RETENTION_MS_CONFIG, 3 * quarter);
    }
    changes
        .entrySet()
        .removeIf(
            setting -> {
              long value = Long.parseLong(current.getOrDefault(setting.getKey(), "-1"));
              return value >= 0 && value <= setting.getValue();
            });
    if (foreign) {
      if (!changes.isEmpty()) {
        Console.warning(
            "--retention leaves your topic "
                + topic
                + " as it is. To bound it too, set "
                + changes);
      }
      return;
    }
    if (!changes.isEmpty()) {
      admin.alter(topic, changes);
    }
    if (compacts) {
      compacted.add(topic);
    }
  }

  private void rollSegments() {
    for (String topic : compacted) {
      try {
        for (PartitionInfo partition : producer.partitionsFor(topic)) {
          producer.send(new ProducerRecord<>(topic, partition.partition(), FILLER_KEY, null)).get();
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        return;
      } catch (ExecutionException | RuntimeException e) {
        if (!timer.isShutdown()) {
          LOG.error(
              "Cannot write to {}, so --retention may not hold there while it is idle", topic, e);
        }
      }
    }
  }

  @Override
  public void close() {
    timer.shutdownNow();
    producer.close(Duration.ZERO);
  }
}
