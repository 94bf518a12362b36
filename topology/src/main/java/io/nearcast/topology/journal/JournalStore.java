package io.nearcast.topology.journal;

import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.HashStore;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/**
 * A state store whose changelog holds a journal besides ordinary keys. Segments are not kept on the
 * heap: restored ones go to a {@link JournalReader}, and new ones go only to Kafka.
 *
 * <pre>
 * key           value after the format version
 * 'j' number    a segment: entries, concatenated
 * 'h'           the last complete checkpoint: first segment, bytes, items, start time
 * </pre>
 */
public final class JournalStore extends HashStore {
  static final byte SEGMENT = 'j';
  static final byte[] CHECKPOINT = {'h'};

  /** A smaller segment counts as this size, as it also costs a Kafka record and a map entry. */
  private static final int MIN_SEGMENT_BYTES = 1000;

  private final JournalReader reader;

  /** The size in bytes of each segment that has not been deleted yet, by segment number. */
  final NavigableMap<Long, Integer> segments = new TreeMap<>();

  /** The keys of the format that preceded the journal that have not been deleted yet. */
  final Set<Bytes> legacyKeys = new LinkedHashSet<>();

  long lastSegment;

  /** The first segment of the last complete checkpoint. Earlier segments are obsolete. */
  long firstLive;

  long checkpointBytes;
  long checkpointItems;
  long checkpointTime;
  long liveBytes;

  /** Puts a closed task's state back into the reader, under the given segment number. */
  private @Nullable LongConsumer returnState;

  JournalStore(String name, String sortedKinds, JournalReader reader) {
    super(name, sortedKinds, new Listener() {});
    this.reader = reader;
  }

  /** Ordinary keys whose first byte is a character of {@code sortedKinds} can be read in order. */
  public static StoreBuilder<KeyValueStore<byte[], byte[]>> builder(
      String name, String sortedKinds, Supplier<JournalReader> readers) {
    return builder(name, () -> new JournalStore(name, sortedKinds, readers.get()));
  }

  /** Returns the reader, with all state that was restored or that a closed task has returned. */
  synchronized JournalReader reader() {
    if (returnState != null) {
      LongConsumer action = returnState;
      returnState = null;
      action.accept(lastSegment);
    }
    return reader;
  }

  synchronized void onNextUse(LongConsumer action) {
    returnState = action;
  }

  @Override
  protected synchronized void restore(byte[] key, byte @Nullable [] value) {
    JournalReader target = reader();
    if (target.applyLegacy(key, value) && value != null) {
      legacyKeys.add(Bytes.wrap(key));
      return;
    }
    // Without transactions, a zombie task may still write. Its segment numbers are lower.
    if (value != null
        && Arrays.equals(key, CHECKPOINT)
        && BinaryReader.value(value).varint() < firstLive) {
      return;
    }
    put(Bytes.wrap(key), value);
    if (value != null && key[0] == SEGMENT) {
      if (ByteBuffer.wrap(key).getLong(1) == lastSegment) {
        target.applySegment(lastSegment, BinaryReader.value(value));
      }
    } else if (value != null && Arrays.equals(key, CHECKPOINT)) {
      target.forgetBefore(firstLive);
    }
  }

  @Override
  public synchronized void put(Bytes key, byte @Nullable [] value) {
    if (key.get()[0] == SEGMENT) {
      noteSegment(ByteBuffer.wrap(key.get()).getLong(1), value);
    } else if (value != null && Arrays.equals(key.get(), CHECKPOINT)) {
      BinaryReader in = BinaryReader.value(value);
      firstLive = in.varint();
      checkpointBytes = in.varint();
      checkpointItems = in.varint();
      checkpointTime = in.varint();
      liveBytes = segments.tailMap(firstLive).values().stream().mapToLong(size -> size).sum();
    } else if (value != null || !legacyKeys.remove(key)) {
      super.put(key, value);
    }
  }

  private void noteSegment(long number, byte @Nullable [] value) {
    if (value == null) {
      segments.remove(number);
    } else {
      int bytes = Math.max(MIN_SEGMENT_BYTES, value.length);
      segments.put(number, bytes);
      liveBytes += bytes;
      lastSegment = Math.max(lastSegment, number);
    }
  }

  /** Forgets everything, because a reopened store is restored from the start of its changelog. */
  @Override
  public synchronized void close() {
    returnState = null;
    reader.clear();
    segments.clear();
    legacyKeys.clear();
    lastSegment = firstLive = checkpointBytes = checkpointItems = checkpointTime = liveBytes = 0;
    super.close();
  }
}
