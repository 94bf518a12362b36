package io.nearcast.topology.routing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.streams.processor.StreamPartitioner;
import org.apache.kafka.streams.processor.api.Record;

/**
 * Maps ids to partitions. The partition count is fixed at a deployment's first start and stored in
 * the global topic, so that no id changes its task when partitions are added to a topic.
 */
@SuppressWarnings("removal") // StreamPartitioner has no other abstract method.
public final class Partitioning {
  /** The key of the record that stores the count. It is not valid UTF-8, so it is never an id. */
  private static final byte COUNT_KEY = (byte) 0xFF;

  private volatile int partitions;
  private volatile boolean stored;

  /** The given count applies until a stored count is read. */
  public Partitioning(int partitions) {
    this.partitions = partitions;
  }

  public int count() {
    return partitions;
  }

  /** Returns the partition that Kafka's Java producer would choose for this key. */
  public int of(byte[] key) {
    return Utils.toPositive(Utils.murmur2(key)) % partitions;
  }

  /** Returns one arbitrary id for each partition, for sending a message to every task. */
  public List<String> oneIdForEach() {
    Map<Integer, String> ids = new TreeMap<>();
    for (int i = 0; ids.size() < partitions; i++) {
      ids.putIfAbsent(of(Integer.toString(i).getBytes(UTF_8)), Integer.toString(i));
    }
    return List.copyOf(ids.values());
  }

  public StreamPartitioner<byte[], byte[]> byKey() {
    return (topic, key, value, count) -> {
      // The notice of a deletion for privacy has a prefixed key, but goes where its id goes.
      String erased = ErasureNotice.idIn(key);
      return Optional.of(
          Set.of(isCount(key) ? 0 : of(erased == null ? key : erased.getBytes(UTF_8))));
    };
  }

  public static StreamPartitioner<byte[], byte[]> first() {
    return (topic, key, value, count) -> Optional.of(Set.of(0));
  }

  /** Partitions records whose key is the partition number in decimal digits. */
  public static StreamPartitioner<byte[], byte[]> byNumberInKey() {
    return (topic, key, value, count) ->
        Optional.of(Set.of(Integer.valueOf(new String(key, UTF_8))));
  }

  /** Returns the record that stores the count, unless such a record has already been read. */
  public Optional<Record<byte[], byte[]>> countRecord(long now) {
    return stored
        ? Optional.empty()
        : Optional.of(
            new Record<>(
                new byte[] {COUNT_KEY}, BinaryWriter.value().varint(partitions).toArray(), now));
  }

  /** If the record holds the stored count, adopts that count and returns true. */
  public boolean read(Record<byte[], byte[]> record) {
    if (isCount(record.key())) {
      partitions = (int) BinaryReader.value(record.value()).varint();
      stored = true;
    }
    return isCount(record.key());
  }

  private static boolean isCount(byte[] key) {
    return key.length == 1 && key[0] == COUNT_KEY;
  }
}
