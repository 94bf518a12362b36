package io.nearcast.topology.journal;

import io.nearcast.topology.routing.Guarantee;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.HashStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.LongConsumer;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * Appends a task's entries to a buffer, and stores that as a segment just before each commit.
 *
 * <p>Once the live segments have grown to a few times the state, a checkpoint is due: the task
 * writes each item of its state again, whole, as ordinary entries and a few at a time. The segments
 * from before its start are then deleted.
 */
public final class JournalWriter {
  /** A segment is stored once it has this much. */
  private static final int SEGMENT_BYTES = 128 << 10;

  /**
   * An entry that would take a segment beyond this gets one to itself, to fit in a Kafka record.
   */
  private static final int MOST_SEGMENT_BYTES = 512 << 10;

  private static final int TIMES_THE_STATE = 4;
  private static final int LEAST_STATE_BYTES = 1000;

  /** A journal that is read in a blink is not worth a checkpoint more often than this. */
  private static final int SMALL_BYTES = 8 << 20;

  private static final int SMALL_EVERY_MILLIS = 10_000;

  /** A checkpoint keeps pace with the other entries, and writes at least this much at a turn. */
  private static final int LEAST_TURN_BYTES = 64 << 10;

  private static final int DELETED_AT_A_TURN = 500;

  /**
   * A task's segments are numbered on from its clock, so that none has an earlier task's number.
   */
  private static final int SEGMENTS_PER_MILLI_BITS = 20;

  private final KeyValueStore<byte[], byte[]> logged;
  private final JournalStore store;
  private final Runnable arm;
  private final BinaryWriter buffer = BinaryWriter.value();
  private boolean armed;

  /** Where the buffer's last entry starts. */
  private int entryStart = 1;

  private boolean checkpointWanted;
  private long next;
  private long storedBytes;
  private long bytesAtLastTurn;
  private final long everyMillis;
  private @Nullable Checkpoint checkpoint;

  /** What a task's state consists of. */
  public interface State {
    int size();

    /** Starts on the items as of now. */
    Sweep sweep();
  }

  /** Goes through a state's items. */
  public interface Sweep {
    /** Writes the next as it is by now, or nothing if it is gone. Returns false at the end. */
    boolean writeNext();
  }

  private static final class Checkpoint {
    final long firstSegment;
    final long time;
    final Sweep rest;
    long bytes;
    long items;

    Checkpoint(long firstSegment, long time, Sweep rest) {
      this.time = time;
      this.firstSegment = firstSegment;
      this.rest = rest;
    }
  }

  /**
   * For the stores from {@link JournalStore#builder} and {@link CommitHook#builder}.
   *
   * @param every a checkpoint is due after this long anyway, so that what was removed does not
   *     linger
   */
  public JournalWriter(
      ProcessorContext<Object, Object> context, String storeName, String hookName, Duration every) {
    long now = context.currentSystemTimeMs();
    everyMillis = every.toMillis();
    logged = context.getStateStore(storeName);
    store = HashStore.inside(logged, JournalStore.class);
    next = Math.max(store.lastSegment + 1, now << SEGMENTS_PER_MILLI_BITS);
    // Without transactions, the last task may yet delete the segments that this one has restored.
    checkpointWanted = !Guarantee.isExactlyOnce(context.appConfigs()) && store.liveBytes > 0;
    arm =
        CommitHook.attach(
            context.getStateStore(hookName),
            () -> {
              armed = false;
              flush();
            });
  }

  /**
   * Out of a hash table's order, since filling another table in that order takes quadratic time.
   */
  public static <T> List<T> shuffled(Collection<T> items) {
    List<T> list = new ArrayList<>(items);
    Collections.shuffle(list, new Random(1));
    return list;
  }

  /** What has been restored. The task takes its state out of it, so that it is not held twice. */
  public JournalReader restored() {
    return store.fold();
  }

  /**
   * For a task that closes. Streams may keep the store, for a standby or for the next task, and the
   * action must then put the state back into the fold, under the segment that it is given.
   */
  public void giveBackLater(LongConsumer action) {
    store.onNextUse(action);
  }

  /** Where to write whole entries. A call of {@link #added} must follow. */
  public BinaryWriter buffer() {
    return buffer;
  }

  /** The number under which the buffer will be stored. */
  long openSegment() {
    return next;
  }

  public void added() {
    if (buffer.size() > MOST_SEGMENT_BYTES) {
      byte[] entry = Arrays.copyOfRange(buffer.toArray(), entryStart, buffer.size());
      buffer.truncate(entryStart);
      flush();
      buffer.rest(entry);
    }
    entryStart = buffer.size();
    if (buffer.size() >= SEGMENT_BYTES) {
      flush();
    } else if (!armed) {
      armed = true;
      arm.run();
    }
  }

  private void flush() {
    if (buffer.size() > 1) {
      byte[] segment = buffer.toArray();
      buffer.truncate(1);
      entryStart = 1;
      storedBytes += segment.length - 1;
      logged.put(key(next++), segment);
    }
  }

  private static byte[] key(long segment) {
    return new BinaryWriter().tag(JournalStore.SEGMENT).fixed(segment).toArray();
  }

  private long bytesWritten() {
    return storedBytes + buffer.size();
  }

  /** Takes a turn at a checkpoint, if one is due. The task must have taken all restored state. */
  public void tick(State state, long now) {
    if (checkpoint == null && (checkpointWanted || isDue(state.size(), now))) {
      checkpointWanted = false;

      flush();
      checkpoint = new Checkpoint(next, now, state.sweep());
    }
    if (checkpoint != null) {
      advance(checkpoint);
    }
    bytesAtLastTurn = bytesWritten();
    for (int i = 0; i < DELETED_AT_A_TURN && store.firstLive > 0; i++) {
      if (!store.oldKeys.isEmpty()) {
        logged.put(store.oldKeys.iterator().next().get(), null);
      } else if (!store.segments.isEmpty() && store.segments.firstKey() < store.firstLive) {
        logged.put(key(store.segments.firstKey()), null);
      } else {
        break;
      }
    }
  }

  private boolean isDue(int items, long now) {
    long since =
        store.firstLive > 0 || store.segments.isEmpty()
            ? store.checkpointTime
            : store.segments.firstKey() >> SEGMENTS_PER_MILLI_BITS;
    if ((store.firstLive == 0 && !store.oldKeys.isEmpty())
        || (store.liveBytes > 0 && now - since >= everyMillis)) {
      return true;
    }
    if (store.liveBytes < SMALL_BYTES && now - since < SMALL_EVERY_MILLIS) {
      return false;
    }
    double share = Math.min(1, (items + 1.0) / (store.checkpointItems + 1));
    return store.liveBytes > TIMES_THE_STATE * (share * store.checkpointBytes + LEAST_STATE_BYTES);
  }

  private void advance(Checkpoint open) {
    long start = bytesWritten();
    long quota = Math.max(LEAST_TURN_BYTES, start - bytesAtLastTurn);
    boolean more = true;
    while (bytesWritten() - start < quota && (more = open.rest.writeNext())) {
      open.items++;
    }
    open.bytes += bytesWritten() - start;
    if (!more) {
      flush();
      checkpoint = null;
      logged.put(
          JournalStore.CHECKPOINT,
          BinaryWriter.value()
              .number(open.firstSegment)
              .number(open.bytes)
              .number(open.items)
              .number(open.time)
              .toArray());
    }
  }
}
