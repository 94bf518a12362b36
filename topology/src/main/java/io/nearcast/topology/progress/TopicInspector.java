package io.nearcast.topology.progress;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** Reads and writes topics directly, outside Kafka Streams. For one thread at a time. */
public interface TopicInspector {
  /**
   * The next committed record of a partition.
   *
   * @param offset the record's offset, or if none was found, the offset that the search reached
   * @param timestamp the record's timestamp; empty if none was found
   */
  record Next(long offset, OptionalLong timestamp) {}

  /** The application's committed offsets, for the partitions that have one. */
  Map<TopicPartition, Long> committed();

  Map<TopicPartition, Long> starts(Collection<String> topics);

  /** The end offset of every partition, with or without the transactions that are still open. */
  Map<TopicPartition, Long> ends(Collection<String> topics, boolean withOpen);

  /** Finds the next record from each offset. A partition that is slow to answer is left out. */
  Map<TopicPartition, Next> peek(Map<TopicPartition, Long> from);

  /** Reads the committed records from one offset up to, but not including, another. */
  void scan(
      TopicPartition partition, long from, long to, Consumer<ConsumerRecord<byte[], byte[]>> sink);

  /** How long a topic keeps tombstones: 0 if unknown, and empty if it is not compacted. */
  OptionalLong tombstoneMillis(String topic);

  /** Sends records, and waits until Kafka has acknowledged them. */
  void send(List<ProducerRecord<byte[], byte[]>> records);
}
