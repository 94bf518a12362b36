package io.nearcast.engine.live;

import java.time.Duration;
import java.util.Comparator;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * A priority queue of items that expire unless renewed. A renewal only writes a field. The item is
 * re-sorted when its old deadline comes up, so frequent renewals cost one reordering per TTL.
 */
public final class Deadlines<T extends Deadlines.Item> {
  public static final long NEVER = Long.MAX_VALUE;

  public static class Item {
    public final String id;
    private long deadline = NEVER;
    private long filedUnder = NEVER;

    protected Item(String id) {
      this.id = id;
    }

    public final long deadline() {
      return deadline;
    }
  }

  private final TreeSet<T> filed =
      new TreeSet<>(
          Comparator.<Item>comparingLong(item -> item.filedUnder).thenComparing(item -> item.id));
  private final long ttlMillis;

  public Deadlines(@Nullable Duration ttl) {
    ttlMillis = ttl == null ? NEVER : ttl.toMillis();
  }

  public static void checkTtl(String name, @Nullable Duration ttl) {
    if (ttl != null && (ttl.compareTo(Duration.ofMillis(1)) < 0 || ttl.toDays() > 36_500)) {
      throw new IllegalArgumentException(
          name + " must be between 1 ms and 100 years, but is " + ttl);
    }
  }

  public boolean isOn() {
    return ttlMillis != NEVER;
  }

  /** Restarts the item's TTL from now, unless that would bring its deadline forward. */
  public void renew(T item, long now) {
    if (!isOn()) {
      return;
    }
    Item base = item;
    long deadline = after(now, ttlMillis);
    set(item, base.filedUnder == NEVER ? deadline : Math.max(base.deadline, deadline));
  }

  /** Sets the item's deadline, which may be earlier or later than before, or {@link #NEVER}. */
  public void set(T item, long deadline) {
    Item base = item;
    if (deadline < base.filedUnder || deadline == NEVER) {
      cancel(item);
    }
    base.deadline = deadline;
    if (base.filedUnder == NEVER && deadline != NEVER) {
      base.filedUnder = deadline;
      filed.add(item);
    }
  }

  /** Adds a TTL to a time without overflow. A TTL of {@link #NEVER} gives {@link #NEVER}. */
  public static long after(long start, long ttl) {
    return ttl == NEVER ? NEVER : Math.min(start, NEVER - 1 - ttl) + ttl;
  }

  public void cancel(Item item) {
    if (item.filedUnder != NEVER) {
      filed.remove(item);
      item.filedUnder = NEVER;
    }
  }

  /** A lower bound of all deadlines. */
  public long earliest() {
    return filed.isEmpty() ? NEVER : first().filedUnder;
  }

  /** The item with the first deadline, if it is due by now. It stays queued until cancelled. */
  public @Nullable T firstDue(long now) {
    while (!filed.isEmpty() && first().filedUnder <= now) {
      T item = filed.first();
      Item first = item;
      if (first.deadline == first.filedUnder) {
        return item;
      }
      filed.pollFirst();
      first.filedUnder = first.deadline;
      filed.add(item);
    }
    return null;
  }

  private Item first() {
    return filed.first();
  }
}
