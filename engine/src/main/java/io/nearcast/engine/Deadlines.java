package io.nearcast.engine;

import java.time.Duration;
import java.util.Comparator;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Things that expire unless renewed. A renewal only writes a field; the item is filed again when
 * its old deadline comes up, so a thing renewed every second costs one reordering per lifetime.
 */
final class Deadlines<T extends Deadlines.Item> {
  static final long NEVER = Long.MAX_VALUE;

  static class Item {
    final String id;
    long deadline = NEVER;
    long filedUnder = NEVER;

    Item(String id) {
      this.id = id;
    }
  }

  private final TreeSet<T> filed =
      new TreeSet<>(
          Comparator.<T>comparingLong(item -> item.filedUnder).thenComparing(item -> item.id));
  private final long ttlMillis;

  Deadlines(@Nullable Duration ttl) {
    ttlMillis = ttl == null ? NEVER : ttl.toMillis();
  }

  static void checkTtl(String name, @Nullable Duration ttl) {
    if (ttl != null && (ttl.compareTo(Duration.ofMillis(1)) < 0 || ttl.toDays() > 36_500)) {
      throw new IllegalArgumentException(
          name + " must be between 1 ms and 100 years, but is " + ttl);
    }
  }

  boolean isOn() {
    return ttlMillis != NEVER;
  }

  /** Counts the item's life from now, unless that would shorten it. */
  void renew(T item, long now) {
    if (!isOn()) {
      return;
    }
    long deadline = Math.min(now, NEVER - 1 - ttlMillis) + ttlMillis;
    if (item.filedUnder == NEVER) {
      item.deadline = item.filedUnder = deadline;
      filed.add(item);
    } else {
      item.deadline = Math.max(item.deadline, deadline);
    }
  }

  void cancel(T item) {
    if (item.filedUnder != NEVER) {
      filed.remove(item);
      item.filedUnder = NEVER;
    }
  }

  /** Nothing is due before this. */
  long earliest() {
    return filed.isEmpty() ? NEVER : filed.first().filedUnder;
  }

  /** The item with the first deadline, if that is no later than now. It stays until cancelled. */
  @Nullable T firstDue(long now) {
    while (!filed.isEmpty() && filed.first().filedUnder <= now) {
      T first = filed.first();
      if (first.deadline == first.filedUnder) {
        return first;
      }
      filed.pollFirst();
      first.filedUnder = first.deadline;
      filed.add(first);
    }
    return null;
  }
}
