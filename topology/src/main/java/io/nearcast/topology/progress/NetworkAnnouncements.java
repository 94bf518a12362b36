package io.nearcast.topology.progress;

import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.streams.processor.api.Record;

/**
 * Records which road network each user task runs on, as the tasks announce it in the global topic.
 * The key is a byte that UTF-8 never has, followed by the partition. The value is the network's
 * fingerprint, or 0 for none. Safe for any thread.
 */
public final class NetworkAnnouncements {
  private static final byte MARK = (byte) 0xFE;

  private final Map<Integer, Long> fingerprints = new ConcurrentHashMap<>();

  /** Applies the record if it is an announcement, and returns whether it was one. */
  public boolean read(Record<byte[], byte[]> record) {
    boolean ours = record.key().length > 0 && record.key()[0] == MARK;
    if (ours) {
      fingerprints.put(
          ByteBuffer.wrap(record.key()).getInt(1), BinaryReader.value(record.value()).int64());
    }
    return ours;
  }

  /** Builds a task's announcement, unless the task has no network and has none on record. */
  public Optional<Record<byte[], byte[]>> announcement(int partition, long fingerprint, long now) {
    return fingerprint == 0 && fingerprints.getOrDefault(partition, 0L) == 0
        ? Optional.empty()
        : Optional.of(
            new Record<>(
                new BinaryWriter().tag(MARK).int32(partition).toArray(),
                BinaryWriter.value().int64(fingerprint).toArray(),
                now));
  }

  /** The tasks whose last announcement named a different network. */
  public List<Integer> tasksNotOn(long fingerprint) {
    return fingerprints.entrySet().stream()
        .filter(task -> task.getValue() != fingerprint)
        .map(Map.Entry::getKey)
        .sorted()
        .toList();
  }
}
