package io.nearcast.topology.setup;

import static java.util.Objects.requireNonNull;

import io.nearcast.topology.SetupException;
import io.nearcast.topology.progress.TopicInspector;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.CommonClientConfigs;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.StreamsConfig;

/** The {@link TopicInspector} for a real cluster, with its own admin client and consumer. */
final class KafkaTopicInspector implements TopicInspector, AutoCloseable {
  private static final int TIMEOUT_MILLIS = 5000;
  private static final long PEEK_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
  private static final Duration SCAN_TIMEOUT = Duration.ofMinutes(2);
  private static final Duration POLL = Duration.ofMillis(10);

  final Admin admin;
  private final Map<String, Object> config;
  private final String group;
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final Map<String, Integer> partitionCounts = new HashMap<>();
  private final Map<String, String> topicIds = new HashMap<>();

  KafkaTopicInspector(Map<String, Object> streams) {
    config = new HashMap<>(streams);
    config.remove(CommonClientConfigs.CLIENT_ID_CONFIG);
    config.remove(CommonClientConfigs.METRIC_REPORTER_CLASSES_CONFIG);
    group = String.valueOf(config.get(StreamsConfig.APPLICATION_ID_CONFIG));
    admin = Admin.create(ClientSettings.of(config, "admin.", Map.of()));
    Map<String, Object> reading = ClientSettings.consumer(config, Map.of());
    reading.remove(ConsumerConfig.INTERCEPTOR_CLASSES_CONFIG);
    reading.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest");
    reading.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
    // Most reads want one record. Kafka sends a whole batch even if it is larger.
    reading.put(ConsumerConfig.MAX_PARTITION_FETCH_BYTES_CONFIG, 128 << 10);
    reading.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, 500);
    reading.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 10);
    reading.put(ConsumerConfig.FETCH_MIN_BYTES_CONFIG, 1);
    consumer =
        new KafkaConsumer<>(reading, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  KafkaProducer<byte[], byte[]> producer(Map<String, Object> overrides) {
    Map<String, Object> all = ClientSettings.of(config, "producer.", Map.of());
    all.putAll(overrides);
    return new KafkaProducer<>(all, new ByteArraySerializer(), new ByteArraySerializer());
  }

  /** Refreshes the known topics' ids and partition counts. Returns whether a count changed. */
  boolean refreshPartitions() {
    Map<String, Integer> before = Map.copyOf(partitionCounts);
    describe(before.keySet());
    return !before.equals(partitionCounts);
  }

  private void describe(Collection<String> topics) {
    DescribeTopicsOptions options = new DescribeTopicsOptions().timeoutMs(TIMEOUT_MILLIS);
    admin
        .describeTopics(topics, options)
        .topicNameValues()
        .forEach(
            (topic, answer) -> {
              TopicDescription found;
              try {
                found = TopicAdmin.get(answer);
              } catch (UnknownTopicOrPartitionException e) {
                throw new UnknownTopicOrPartitionException(
                    "topic " + topic + " has been deleted", e);
              }
              partitionCounts.put(topic, found.partitions().size());
              Uuid id = found.topicId();
              topicIds.put(topic, id == null || id.equals(Uuid.ZERO_UUID) ? "" : id.toString());
            });
  }

  /** A topic's id at the last {@link #refreshPartitions}; empty if the cluster has no ids. */
  String idOf(String topic) {
    if (!topicIds.containsKey(topic)) {
      describe(List.of(topic));
    }
    return requireNonNull(topicIds.get(topic));
  }

  @Override
  public Map<TopicPartition, Long> committed() {
    Map<TopicPartition, Long> offsets = new HashMap<>();
    ListConsumerGroupOffsetsOptions options =
        new ListConsumerGroupOffsetsOptions().timeoutMs(TIMEOUT_MILLIS);
    try {
      TopicAdmin.get(admin.listConsumerGroupOffsets(group, options).partitionsToOffsetAndMetadata())
          .forEach(
              (partition, next) ->
                  Optional.ofNullable(next)
                      .ifPresent(known -> offsets.put(partition, known.offset())));
    } catch (GroupIdNotFoundException e) {
      // Nothing has run yet.
    }
    return offsets;
  }

  @Override
  public Map<TopicPartition, Long> starts(Collection<String> topics) {
    return offsets(topics, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
  }

  @Override
  public Map<TopicPartition, Long> ends(Collection<String> topics, boolean withOpen) {
    return offsets(
        topics,
        OffsetSpec.latest(),
        withOpen ? IsolationLevel.READ_UNCOMMITTED : IsolationLevel.READ_COMMITTED);
  }

  private Map<TopicPartition, Long> offsets(
      Collection<String> topics, OffsetSpec which, IsolationLevel level) {
    if (!partitionCounts.keySet().containsAll(topics)) {
      describe(topics);
    }
    Map<TopicPartition, OffsetSpec> wanted = new HashMap<>();
    for (String topic : topics) {
      IntStream.range(0, partitionCounts.getOrDefault(topic, 0))
          .forEach(number -> wanted.put(new TopicPartition(topic, number), which));
    }
    ListOffsetsOptions options = new ListOffsetsOptions(level).timeoutMs(TIMEOUT_MILLIS);
    return TopicAdmin.get(admin.listOffsets(wanted, options).all()).entrySet().stream()
        .collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue().offset()));
  }

  @Override
  public Map<TopicPartition, Next> peek(Map<TopicPartition, Long> from) {
    Map<TopicPartition, Next> found = new HashMap<>();
    if (from.isEmpty()) {
      return found;
    }
    consumer.assign(from.keySet());
    from.forEach(consumer::seek);
    for (long start = System.nanoTime();
        found.size() < from.size() && System.nanoTime() - start < PEEK_NANOS; ) {
      ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
      for (TopicPartition partition : from.keySet()) {
        if (!found.containsKey(partition)) {
          next(partition, records.records(partition)).ifPresent(next -> found.put(partition, next));
        }
      }
      consumer.pause(found.keySet());
    }
    consumer.unsubscribe();
    return found;
  }

  private Optional<Next> next(
      TopicPartition partition, List<ConsumerRecord<byte[], byte[]>> records) {
    if (!records.isEmpty()) {
      return Optional.of(
          new Next(records.get(0).offset(), OptionalLong.of(records.get(0).timestamp())));
    }
    long position = consumer.position(partition, Duration.ofMillis(TIMEOUT_MILLIS));
    return consumer.currentLag(partition).orElse(1) <= 0
        ? Optional.of(new Next(position, OptionalLong.empty()))
        : Optional.empty();
  }

  @Override
  public void scan(
      TopicPartition partition, long from, long to, Consumer<ConsumerRecord<byte[], byte[]>> sink) {
    consumer.assign(List.of(partition));
    consumer.seek(partition, from);
    long movedAt = System.nanoTime();
    for (long position = from; position < to; ) {
      for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
        if (record.offset() < to) {
          sink.accept(record);
        }
      }
      if (consumer.position(partition) != position) {
        position = consumer.position(partition);
        movedAt = System.nanoTime();
      } else if (System.nanoTime() - movedAt > SCAN_TIMEOUT.toNanos()) {
        throw new SetupException(
            "cannot read "
                + partition
                + " beyond offset "
                + position
                + " in "
                + SCAN_TIMEOUT.toSeconds()
                + " s");
      }
    }
    consumer.unsubscribe();
  }

  @Override
  public OptionalLong tombstoneMillis(String topic) {
    Map<String, String> settings = new TopicAdmin(admin, Map.of()).settings(topic).orElse(Map.of());
    return settings.getOrDefault(TopicConfig.CLEANUP_POLICY_CONFIG, "compact").contains("compact")
        ? OptionalLong.of(
            Long.parseLong(settings.getOrDefault(TopicConfig.DELETE_RETENTION_MS_CONFIG, "0")))
        : OptionalLong.empty();
  }

  @Override
  public void send(List<ProducerRecord<byte[], byte[]>> records) {
    try (KafkaProducer<byte[], byte[]> producer = producer(Map.of())) {
      List<Future<RecordMetadata>> sent = records.stream().map(producer::send).toList();
      producer.flush();
      sent.forEach(TopicAdmin::get);
    }
  }

  @Override
  public void close() {
    consumer.close(org.apache.kafka.clients.consumer.CloseOptions.timeout(Duration.ZERO));
    admin.close(Duration.ZERO);
  }
}
