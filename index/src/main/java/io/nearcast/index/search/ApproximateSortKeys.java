package io.nearcast.index.search;

import io.nearcast.index.geometry.LocalProjection;
import java.util.Arrays;

/**
 * Int keys that order places by approximate distance. A key is the float bits of a squared
 * distance, with the place's index in the lowest bits, so keys are unique and compare branch-free.
 */
public final class ApproximateSortKeys {
  private int[] keys = new int[64];
  private int size;
  private int indexMask;

  /** Computes a key for each (east, north) pair in {@code coords}, measured from one point. */
  public void measure(
      LocalProjection projection, float[] coords, int count, double east, double north) {
    if (keys.length < count) {
      keys = new int[2 * count];
    }
    int[] all = keys;
    int mask = -1 >>> Integer.numberOfLeadingZeros(count | 1);
    float fromEast = (float) east;
    float fromNorth = (float) north;
    for (int i = 0; i < count; i++) {
      float squared =
          projection.squaredLengthFloat(coords[2 * i] - fromEast, coords[2 * i + 1] - fromNorth);
      all[i] = (Float.floatToRawIntBits(squared) & ~mask) | i;
    }
    size = count;
    indexMask = mask;
  }

  public int key(int at) {
    return keys[at];
  }

  public int index(int key) {
    return key & indexMask;
  }

  /** A lower bound on the projected distance that the key encodes. */
  public double atLeast(int key) {
    return Math.sqrt(Float.intBitsToFloat(key & ~indexMask));
  }

  public double atMost(int key) {
    return Math.sqrt(Float.intBitsToFloat(key | indexMask));
  }

  public int maxOfFirst(int count) {
    int[] all = keys;
    int greatest = 0;
    for (int i = 0; i < count; i++) {
      greatest = Math.max(greatest, all[i]);
    }
    return greatest;
  }

  /** The smallest key after the first {@code count} keys. There must be at least one. */
  public int minAfter(int count) {
    int[] all = keys;
    int least = Integer.MAX_VALUE;
    for (int i = count; i < size; i++) {
      least = Math.min(least, all[i]);
    }
    return least;
  }

  /** Mirrors a swap of two places. Valid only before {@link #select} has reordered the keys. */
  public void swap(int a, int b) {
    int first = keys[a];
    keys[a] = (keys[b] & ~indexMask) | a;
    keys[b] = (first & ~indexMask) | b;
  }

  /** Moves the {@code count} smallest keys to the front, in no particular order (quickselect). */
  public void select(int count) {
    int[] all = keys;
    int from = 0;
    int to = size;
    for (int round = 0; from < count && count < to; round++) {
      if (round == 2 * Integer.SIZE) { // Too many bad pivots: fall back on a sort.
        Arrays.sort(all, from, to);
        return;
      }
      // In both cases some key is below the pivot, so the range shrinks.
      int pivot =
          to - from == 2
              ? Math.max(all[from], all[to - 1])
              : median(all[from], all[(from + to) >>> 1], all[to - 1]);
      int below = from;
      for (int i = from; i < to; i++) {
        int key = all[i];
        all[i] = all[below];
        all[below] = key;
        below += (key - pivot) >>> 31; // Adds 1 if key < pivot.
      }
      if (below <= count) {
        from = below;
      } else {
        to = below;
      }
    }
  }

  private static int median(int a, int b, int c) {
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  }
}
