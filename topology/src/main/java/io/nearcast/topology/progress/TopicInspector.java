package io.nearcast.topology.progress;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** What Nearcast reads of its topics from outside Streams. For one thread at a time. */
public interface TopicInspector {
  /**
   * What a partition holds from some offset on.
   *
   * @param offset of the first committed record; or if none was found, up to where there is none
   * @param timestamp of that record
   */
  record Next(long offset, OptionalLong timestamp) {}

  /** The next offset that the application has to process, where it has ever committed one. */
  Map<TopicPartition, Long> committed();

  Map<TopicPartition, Long> starts(Collection<String> topics);

  /** Of every partition; with or without the transactions that are still open. */
  Map<TopicPartition, Long> ends(Collection<String> topics, boolean withOpen);

  /** It does not wait for long, so a partition may show neither a record nor progress. */
  Map<TopicPartition, Next> peek(Map<TopicPartition, Long> from);

  /** Gives the committed records from one offset up to, but not including, another. */
  void scan(
      TopicPartition partition, long from, long to, Consumer<ConsumerRecord<byte[], byte[]>> sink);

  /**
   * How long the topic keeps a tombstone: 0 if that is not known, and absent if it is not
   * compacted.
   */
  OptionalLong tombstoneMillis(String topic);

  /** Returns once Kafka has them. */
  void send(List<ProducerRecord<byte[], byte[]>> records);
}
