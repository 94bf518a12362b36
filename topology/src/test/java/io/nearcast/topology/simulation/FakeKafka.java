package io.nearcast.topology.simulation;

import io.nearcast.topology.progress.TopicInspector;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.TimestampType;

/** Topics in memory, with committed offsets, the offsets of transaction markers, and compaction. */
final class FakeKafka implements TopicInspector {
  static final long TOMBSTONE_MILLIS = 600_000;

  private final Map<String, List<Partition>> topics = new TreeMap<>();
  private final Map<TopicPartition, Long> committed = new HashMap<>();
  long now = 1_700_000_000_000L;

  private static final class Partition {
    final TreeMap<Long, ConsumerRecord<byte[], byte[]>> records = new TreeMap<>();
    long start;
    long end;

    /** The first offset of a transaction that is open. */
    long open = Long.MAX_VALUE;
  }

  void grow(String topic, int partitions) {
    List<Partition> all = topics.computeIfAbsent(topic, absent -> new ArrayList<>());
    while (all.size() < partitions) {
      all.add(new Partition());
    }
  }

  int partitions(String topic) {
    return topics.get(topic).size();
  }

  private Partition partition(TopicPartition which) {
    return topics.get(which.topic()).get(which.partition());
  }

  @Override
  public void send(List<ProducerRecord<byte[], byte[]>> records) {
    for (ProducerRecord<byte[], byte[]> one : records) {
      Partition log = partition(new TopicPartition(one.topic(), one.partition()));
      log.records.put(
          log.end,
          new ConsumerRecord<>(
              one.topic(),
              one.partition(),
              log.end,
              one.timestamp() == null ? now : one.timestamp(),
              TimestampType.CREATE_TIME,
              0,
              0,
              one.key(),
              one.value(),
              one.headers(),
              Optional.empty()));
      log.end++;
    }
  }

  void commit(List<ProducerRecord<byte[], byte[]>> records, Map<TopicPartition, Long> offsets) {
    send(records);
    records.stream()
        .map(one -> new TopicPartition(one.topic(), one.partition()))
        .distinct()
        .forEach(written -> partition(written).end++);
    committed.putAll(offsets);
  }

  /** The first record from an offset on, if any. */
  ConsumerRecord<byte[], byte[]> next(TopicPartition which, long from) {
    Map.Entry<Long, ConsumerRecord<byte[], byte[]>> entry =
        partition(which).records.ceilingEntry(from);
    return entry == null || entry.getKey() >= partition(which).open ? null : entry.getValue();
  }

  /**
   * Keeps each key's last record, of those that the test picks, and then drops the tombstones that
   * it picks.
   */
  void compact(
      String topic,
      Predicate<ConsumerRecord<byte[], byte[]>> cleaned,
      Predicate<ConsumerRecord<byte[], byte[]>> purged) {
    for (Partition log : topics.get(topic)) {
      Set<ByteBuffer> seen = new HashSet<>();
      log.records
          .descendingMap()
          .values()
          .removeIf(
              one ->
                  cleaned.test(one)
                      && (!seen.add(ByteBuffer.wrap(one.key()))
                          || (one.value() == null && purged.test(one))));
    }
  }

  /** Hides what is written from now on, as another producer's open transaction does. */
  void holdBack(TopicPartition which, boolean held) {
    partition(which).open = held ? partition(which).end : Long.MAX_VALUE;
  }

  /** Deletes all records, as retention does. */
  void expire(TopicPartition which) {
    partition(which).records.clear();
    partition(which).start = partition(which).end;
  }

  boolean wasRead(ConsumerRecord<byte[], byte[]> record) {
    return record.offset()
        < committed.getOrDefault(new TopicPartition(record.topic(), record.partition()), 0L);
  }

  @Override
  public Map<TopicPartition, Long> committed() {
    return Map.copyOf(committed);
  }

  @Override
  public Map<TopicPartition, Long> starts(Collection<String> names) {
    Map<TopicPartition, Long> starts = ends(names, true);
    starts.replaceAll((which, end) -> partition(which).start);
    return starts;
  }

  @Override
  public Map<TopicPartition, Long> ends(Collection<String> names, boolean withOpen) {
    Map<TopicPartition, Long> ends = new LinkedHashMap<>();
    for (String topic : names) {
      for (int i = 0; i < partitions(topic); i++) {
        Partition log = topics.get(topic).get(i);
        ends.put(new TopicPartition(topic, i), withOpen ? log.end : Math.min(log.end, log.open));
      }
    }
    return ends;
  }

  @Override
  public Map<TopicPartition, Next> peek(Map<TopicPartition, Long> from) {
    Map<TopicPartition, Next> found = new HashMap<>();
    from.forEach(
        (which, offset) -> {
          ConsumerRecord<byte[], byte[]> next = next(which, offset);
          found.put(
              which,
              next == null
                  ? new Next(
                      Math.min(partition(which).end, partition(which).open), OptionalLong.empty())
                  : new Next(next.offset(), OptionalLong.of(next.timestamp())));
        });
    return found;
  }

  @Override
  public void scan(
      TopicPartition which, long from, long to, Consumer<ConsumerRecord<byte[], byte[]>> sink) {
    List.copyOf(partition(which).records.subMap(from, to).values()).forEach(sink);
  }

  @Override
  public OptionalLong tombstoneMillis(String topic) {
    return topic.startsWith("nearcast.") ? OptionalLong.of(TOMBSTONE_MILLIS) : OptionalLong.empty();
  }
}
