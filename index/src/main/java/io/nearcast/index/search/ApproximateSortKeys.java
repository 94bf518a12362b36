package io.nearcast.index.search;

import io.nearcast.index.geometry.LocalProjection;
import java.util.Arrays;

/**
 * Ints that put a list of places in rough order. Each is a squared distance as a float, with the
 * place's index in its lowest bits, so no two are equal and a comparison needs no branch.
 */
public final class ApproximateSortKeys {
  private int[] keys = new int[64];
  private int size;
  private int indexMask;

  /**
   * Makes the keys of locations on a chart, which are pairs of east and north, as seen from one.
   */
  public void measure(LocalProjection chart, float[] spots, int count, double east, double north) {
    if (keys.length < count) {
      keys = new int[2 * count];
    }
    int[] all = keys;
    int mask = -1 >>> Integer.numberOfLeadingZeros(count | 1);
    float fromEast = (float) east;
    float fromNorth = (float) north;
    for (int i = 0; i < count; i++) {
      float squared = chart.roughlySquared(spots[2 * i] - fromEast, spots[2 * i + 1] - fromNorth);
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

  /** The key's length on the chart is no less than this. */
  public double atLeast(int key) {
    return Math.sqrt(Float.intBitsToFloat(key & ~indexMask));
  }

  public double atMost(int key) {
    return Math.sqrt(Float.intBitsToFloat(key | indexMask));
  }

  /** Of the first so many. */
  public int greatest(int count) {
    int[] all = keys;
    int greatest = 0;
    for (int i = 0; i < count; i++) {
      greatest = Math.max(greatest, all[i]);
    }
    return greatest;
  }

  /** Of those after the first so many, of which there must be one. */
  public int leastAfter(int count) {
    int[] all = keys;
    int least = Integer.MAX_VALUE;
    for (int i = count; i < size; i++) {
      least = Math.min(least, all[i]);
    }
    return least;
  }

  /** For a caller that swaps two places, while the keys are still in the order of the places. */
  public void swap(int a, int b) {
    int first = keys[a];
    keys[a] = (keys[b] & ~indexMask) | a;
    keys[b] = (first & ~indexMask) | b;
  }

  /** Brings the least so many to the front, in no order. */
  public void select(int count) {
    int[] all = keys;
    int from = 0;
    int to = size;
    for (int round = 0; from < count && count < to; round++) {
      if (round == 2 * Integer.SIZE) { // The pivots have been bad.
        Arrays.sort(all, from, to);
        return;
      }
      // Either way some key is below it, so the range shrinks.
      int pivot =
          to - from == 2
              ? Math.max(all[from], all[to - 1])
              : median(all[from], all[(from + to) >>> 1], all[to - 1]);
      int below = from;
      for (int i = from; i < to; i++) {
        int key = all[i];
        all[i] = all[below];
        all[below] = key;
        below += (key - pivot) >>> 31;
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
