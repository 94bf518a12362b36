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
 * The road network on which each task of users runs, as the tasks announce it in the topic that
 * every instance reads. The key is a byte that UTF-8 never has, and the partition; the value is the
 * network's fingerprint, or 0 for none. Safe for any thread.
 */
public final class NetworkAnnouncements {
  private static final byte MARK = (byte) 0xFE;

  private final Map<Integer, Long> fingerprints = new ConcurrentHashMap<>();

  /** Takes the record if it is an announcement, and says whether it was. */
  public boolean read(Record<byte[], byte[]> record) {
    boolean ours = record.key().length > 0 && record.key()[0] == MARK;
    if (ours) {
      fingerprints.put(
          ByteBuffer.wrap(record.key()).getInt(1), BinaryReader.value(record.value()).fixed());
    }
    return ours;
  }

  /** Absent for a task without a network that never had one. */
  public Optional<Record<byte[], byte[]>> announcement(int partition, long fingerprint, long now) {
    return fingerprint == 0 && fingerprints.getOrDefault(partition, 0L) == 0
        ? Optional.empty()
        : Optional.of(
            new Record<>(
                new BinaryWriter().tag(MARK).fixedInt(partition).toArray(),
                BinaryWriter.value().fixed(fingerprint).toArray(),
                now));
  }

  /** The tasks that last announced another network than this. */
  public List<Integer> tasksNotOn(long fingerprint) {
    return fingerprints.entrySet().stream()
        .filter(task -> task.getValue() != fingerprint)
        .map(Map.Entry::getKey)
        .sorted()
        .toList();
  }
}
