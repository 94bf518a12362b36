package io.nearcast.engine.live;

import it.unimi.dsi.fastutil.objects.Object2LongLinkedOpenHashMap;

/** The ids of the places most recently erased, that is, deleted for privacy. Thread-safe. */
public final class Erasures {
  private static final int MAX_IDS = 100_000;

  /** Maps each id to the number of erasures before its own. */
  private final Object2LongLinkedOpenHashMap<String> ids = new Object2LongLinkedOpenHashMap<>();

  private volatile long count;

  /** The number of the latest erasure whose id was forgotten to stay within the limit. */
  private long lastForgotten = -1;

  public synchronized void add(String id) {
    long number = count;
    ids.putAndMoveToLast(id, number);
    if (ids.size() > MAX_IDS) {
      lastForgotten = ids.removeFirstLong();
    }
    count = number + 1;
  }

  public long count() {
    return count;
  }

  /** Whether the id was erased after the first {@code from} erasures. */
  public synchronized boolean hasSince(String id, long from) {
    return ids.getOrDefault(id, -1) >= from;
  }

  /** As {@link #hasSince}, but true for any id if one of those erasures is forgotten. */
  public synchronized boolean mayHaveSince(String id, long from) {
    return lastForgotten >= from || hasSince(id, from);
  }
}
