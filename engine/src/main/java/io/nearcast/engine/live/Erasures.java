package io.nearcast.engine.live;

import it.unimi.dsi.fastutil.objects.Object2LongLinkedOpenHashMap;

/** The ids of the places that were erased last. Safe for any thread. */
public final class Erasures {
  private static final int MOST = 100_000;

  /** Each id with the count of erasures before it. */
  private final Object2LongLinkedOpenHashMap<String> ids = new Object2LongLinkedOpenHashMap<>();

  private volatile long count;

  public synchronized void add(String id) {
    long number = count;
    ids.putAndMoveToLast(id, number);
    if (ids.size() > MOST) {
      ids.removeFirstLong();
    }
    count = number + 1;
  }

  /** How many there have been. */
  public long count() {
    return count;
  }

  /** Whether the id was erased after so many others. */
  public synchronized boolean hasSince(String id, long from) {
    return ids.getOrDefault(id, -1) >= from;
  }
}
