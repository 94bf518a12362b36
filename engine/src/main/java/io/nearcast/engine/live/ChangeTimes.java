package io.nearcast.engine.live;

import java.util.Arrays;

/** The event time of each place's last change, by the place's slot. Not thread-safe. */
public final class ChangeTimes {
  private long[] times = {};

  public void set(int slot, long time) {
    int size = times.length;
    if (slot >= size) {
      times = Arrays.copyOf(times, slot + slot / 2 + 8);
      Arrays.fill(times, size, times.length, Versions.NO_TIME);
    }
    times[slot] = time;
  }

  /** Returns {@link Versions#NO_TIME} if none was set, and for a negative slot. */
  public long get(int slot) {
    return slot < 0 || slot >= times.length ? Versions.NO_TIME : times[slot];
  }
}
