package io.nearcast.engine.live;

import static java.util.Objects.requireNonNull;

import io.nearcast.index.Place;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A ring buffer of the latest changes to places, numbered from 0. A change keeps the place's old
 * version alive, so the ring is bounded by those bytes as well as by its count. The caller's lock
 * guards all but {@link #head} and {@link #timeOf}.
 */
public class ChangeRing<T> {
  private static final long MAX_BYTES = 8 << 20;

  /** Places up to this size are not weighed, because the ring's capacity bounds them enough. */
  private static final int SMALL_BYTES = 512;

  private final List<@Nullable T> changes;
  private final long[] times;
  private final int[] bytes;
  private long totalBytes;
  private long tail;
  private volatile long head;

  public ChangeRing(int capacity) {
    changes = new ArrayList<>(Collections.nCopies(capacity, null));
    times = new long[capacity];
    bytes = new int[capacity];
  }

  /** The number that the next change will get. */
  public final long head() {
    return head;
  }

  /** Adds a change. {@code before} is the version that it replaced or removed, if any. */
  public final void append(T change, @Nullable Place before, long time) {
    long number = head;
    int size = before == null ? 0 : before.estimatedHeapBytes();
    size = size <= SMALL_BYTES ? 0 : size;
    while (tail < number && (number - tail >= times.length || totalBytes + size > MAX_BYTES)) {
      dropOldest();
    }
    changes.set(slot(number), change);
    times[slot(number)] = time;
    bytes[slot(number)] = size;
    totalBytes += size;
    head = number + 1;
  }

  private void dropOldest() {
    totalBytes -= bytes[slot(tail)];
    changes.set(slot(tail++), null);
  }

  /** Drops all changes and skips a number, so that every reader finds that it has missed some. */
  public final void skip() {
    while (tail < head) {
      dropOldest();
    }
    head = ++tail;
  }

  /** The change with a number below the head; null if it is no longer kept. */
  public final @Nullable T get(long number) {
    return number < tail ? null : changes.get(slot(number));
  }

  /** Copies a range of changes, or returns false if the first is no longer kept. */
  public final boolean read(long from, long to, List<T> into) {
    if (from < tail) {
      return false;
    }
    for (long number = from; number < to; number++) {
      into.add(requireNonNull(get(number)));
    }
    return true;
  }

  /** The time of a change below the head, or of a later change if that one was overwritten. */
  public final long timeOf(long number) {
    return times[slot(number)];
  }

  private int slot(long number) {
    return (int) (number % times.length);
  }
}
