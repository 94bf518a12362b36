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
 * A store whose changelog has a journal among its other keys. Segments are not kept: those that are
 * restored go to a {@link JournalReader}, and those that the task writes only to Kafka.
 *
 * <pre>
 * key           value after the version
 * 'j' number    a segment: entries, end to end
 * 'h'           the last whole checkpoint: its first segment, its bytes, its count of items, when it began
 * </pre>
 */
public final class JournalStore extends HashStore {
  static final byte SEGMENT = 'j';
  static final byte[] CHECKPOINT = {'h'};

  /** A segment counts as no less, since each also costs a record and a place in the map. */
  private static final int LEAST_SEGMENT_BYTES = 1000;

  private final JournalReader fold;

  /** The segments that have no tombstone yet, and their bytes. */
  final NavigableMap<Long, Integer> segments = new TreeMap<>();

  /** Keys from before the journal that have none yet. */
  final Set<Bytes> oldKeys = new LinkedHashSet<>();

  long lastSegment;

  /** Of the last whole checkpoint. Segments before its first are dead. */
  long firstLive;

  long checkpointBytes;
  long checkpointItems;
  long checkpointTime;
  long liveBytes;
  private @Nullable LongConsumer giveBack;

  JournalStore(String name, String sortedKinds, JournalReader fold) {
    super(name, sortedKinds, new Listener() {});
    this.fold = fold;
  }

  public static StoreBuilder<KeyValueStore<byte[], byte[]>> builder(
      String name, String sortedKinds, Supplier<JournalReader> folds) {
    return builder(name, () -> new JournalStore(name, sortedKinds, folds.get()));
  }

  /** With all that has been restored or given back. */
  synchronized JournalReader fold() {
    if (giveBack != null) {
      LongConsumer last = giveBack;
      giveBack = null;
      last.accept(lastSegment);
    }
    return fold;
  }

  synchronized void onNextUse(LongConsumer action) {
    giveBack = action;
  }

  @Override
  protected synchronized void restore(byte[] key, byte @Nullable [] value) {
    JournalReader into = fold();
    if (into.applyOld(key, value) && value != null) {
      oldKeys.add(Bytes.wrap(key));
      return;
    }
    // Without transactions, a task that has been replaced may still write. Its numbers are lower.
    if (value != null
        && Arrays.equals(key, CHECKPOINT)
        && BinaryReader.value(value).number() < firstLive) {
      return;
    }
    put(Bytes.wrap(key), value);
    if (value != null && key[0] == SEGMENT) {
      if (ByteBuffer.wrap(key).getLong(1) == lastSegment) {
        into.apply(lastSegment, BinaryReader.value(value));
      }
    } else if (value != null && Arrays.equals(key, CHECKPOINT)) {
      into.forgetBefore(firstLive);
    }
  }

  @Override
  public synchronized void put(Bytes key, byte @Nullable [] value) {
    if (key.get()[0] == SEGMENT) {
      noteSegment(ByteBuffer.wrap(key.get()).getLong(1), value);
    } else if (value != null && Arrays.equals(key.get(), CHECKPOINT)) {
      BinaryReader in = BinaryReader.value(value);
      firstLive = in.number();
      checkpointBytes = in.number();
      checkpointItems = in.number();
      checkpointTime = in.number();
      liveBytes = segments.tailMap(firstLive).values().stream().mapToLong(one -> one).sum();
    } else if (value != null || !oldKeys.remove(key)) {
      super.put(key, value);
    }
  }

  private void noteSegment(long number, byte @Nullable [] value) {
    if (value == null) {
      segments.remove(number);
    } else {
      int bytes = Math.max(LEAST_SEGMENT_BYTES, value.length);
      segments.put(number, bytes);
      liveBytes += bytes;
      lastSegment = Math.max(lastSegment, number);
    }
  }

  /** A store that is opened again is restored again, from the start. */
  @Override
  public synchronized void close() {
    giveBack = null;
    fold.clear();
    segments.clear();
    oldKeys.clear();
    lastSegment = firstLive = checkpointBytes = checkpointItems = checkpointTime = liveBytes = 0;
    super.close();
  }
}
