package io.nearcast.topology.places;

import io.nearcast.topology.store.BinaryWriter;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/**
 * Tells this process's place tasks which ids a zombie, a task that has been replaced, wrote to
 * their partitions of the global topic. Safe for any thread.
 */
final class ZombieWrites {
  private static final String HEADER = "writer";

  private final Map<Integer, Writer> writers = new ConcurrentHashMap<>();

  /** Identifies one place task, from when it opens until it closes. */
  final class Writer {
    private final int partition;
    private final byte[] name =
        new BinaryWriter().int64(ThreadLocalRandom.current().nextLong()).toArray();
    private final Set<String> overwritten = new LinkedHashSet<>();

    private Writer(int partition) {
      this.partition = partition;
    }

    void sign(Headers headers) {
      headers.add(HEADER, name);
    }

    private synchronized void note(String id, byte[] writer) {
      if (!Arrays.equals(writer, name)) {
        overwritten.add(id);
      }
    }

    synchronized @Nullable String nextOverwritten() {
      String id = overwritten.isEmpty() ? null : overwritten.iterator().next();
      overwritten.remove(id);
      return id;
    }

    void close() {
      writers.remove(partition, this);
    }
  }

  Writer open(int partition) {
    Writer writer = new Writer(partition);
    writers.put(partition, writer);
    return writer;
  }

  void saw(int partition, String id, Headers headers) {
    Writer ours = writers.isEmpty() ? null : writers.get(partition);
    Header header = ours == null ? null : headers.lastHeader(HEADER);
    if (ours != null && header != null) {
      ours.note(id, header.value());
    }
  }
}
