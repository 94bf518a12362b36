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
 * Which partition an id belongs to. Their number is fixed at a deployment's first start and stored
 * with the places, so that no id changes its task when partitions are added to a topic.
 */
@SuppressWarnings("removal") // StreamPartitioner has no other abstract method.
public final class Partitioning {
  /** Of the stored number. It is not UTF-8, so no id has it. */
  private static final byte KEY = (byte) 0xFF;

  private volatile int partitions;
  private volatile boolean stored;

  /** With this many, unless another number turns out to be stored. */
  public Partitioning(int partitions) {
    this.partitions = partitions;
  }

  public int count() {
    return partitions;
  }

  /** Where Kafka's Java producer would put a record with this key. */
  public int of(byte[] key) {
    return Utils.toPositive(Utils.murmur2(key)) % partitions;
  }

  /** Some id of each partition. */
  public List<String> oneIdForEach() {
    Map<Integer, String> ids = new TreeMap<>();
    for (int i = 0; ids.size() < partitions; i++) {
      ids.putIfAbsent(of(Integer.toString(i).getBytes(UTF_8)), Integer.toString(i));
    }
    return List.copyOf(ids.values());
  }

  public StreamPartitioner<byte[], byte[]> byKey() {
    return (topic, key, value, count) -> {
      String erased = ErasureNotice.idIn(key);
      return Optional.of(
          Set.of(isCount(key) ? 0 : of(erased == null ? key : erased.getBytes(UTF_8))));
    };
  }

  public static StreamPartitioner<byte[], byte[]> first() {
    return (topic, key, value, count) -> Optional.of(Set.of(0));
  }

  /** For records whose key spells their partition. */
  public static StreamPartitioner<byte[], byte[]> byNumberInKey() {
    return (topic, key, value, count) ->
        Optional.of(Set.of(Integer.valueOf(new String(key, UTF_8))));
  }

  /** The record that stores the number, unless it has been seen. */
  public Optional<Record<byte[], byte[]>> unstored(long now) {
    return stored
        ? Optional.empty()
        : Optional.of(
            new Record<>(new byte[] {KEY}, BinaryWriter.value().number(partitions).toArray(), now));
  }

  /** Takes the number if this is its record, and says whether it was. */
  public boolean read(Record<byte[], byte[]> record) {
    if (isCount(record.key())) {
      partitions = (int) BinaryReader.value(record.value()).number();
      stored = true;
    }
    return isCount(record.key());
  }

  private static boolean isCount(byte[] key) {
    return key.length == 1 && key[0] == KEY;
  }
}
