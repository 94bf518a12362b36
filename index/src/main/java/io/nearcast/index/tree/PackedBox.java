package io.nearcast.index.tree;

import io.nearcast.index.Box;

/**
 * A low-precision box that a {@link Node} compares with all of its slots without a branch. Each
 * long holds an x and a y, as 31-bit numbers that keep the coordinates' order but may tie. An
 * intersection test can therefore give false positives, but never false negatives.
 */
public record PackedBox(long low, long high) {
  /** The guard bit above each number. A subtraction that goes below zero borrows it. */
  private static final long GUARD_BITS = 0x8000_0000_8000_0000L;

  public static PackedBox of(double west, double south, double east, double north) {
    return new PackedBox(low(west, south), high(east, north));
  }

  /** The entry's box with its corners swapped, so that only boxes that cover it intersect it. */
  static PackedBox within(Entry entry) {
    return of(entry.maxX(), entry.maxY(), entry.minX(), entry.minY());
  }

  static long low(double x, double y) {
    return ordinal(x) << Integer.SIZE | ordinal(y);
  }

  static long high(double x, double y) {
    return low(x, y) | GUARD_BITS;
  }

  private static long ordinal(double value) {
    int bits = Float.floatToRawIntBits((float) value + 0f); // The sum makes -0 into 0.
    return ((bits ^ ((bits >> 31) & Integer.MAX_VALUE)) >> 1) + (1L << 30);
  }

  /** A number below every coordinate that has this ordinal, or with a step of 1 above. */
  private static double bound(long ordinal, int step) {
    // A coordinate was rounded to a float, whose last bit was then dropped.
    int ordered = (int) (2 * (ordinal - (1L << 30)) + 2L * step);
    return Float.intBitsToFloat(ordered ^ ((ordered >> 31) & Integer.MAX_VALUE));
  }

  /**
   * A box that holds the one that was packed, and is larger by about a millionth of its
   * coordinates.
   */
  static Box unpack(long low, long high) {
    return new Box(
        bound(low >>> Integer.SIZE, -1),
        bound(low & Integer.MAX_VALUE, -1),
        bound((high >>> Integer.SIZE) & Integer.MAX_VALUE, 1),
        bound(high & Integer.MAX_VALUE, 1));
  }

  /** Tests boxes given as (low, high) pairs, and sets bit i if box i may intersect this one. */
  long meeting(long[] corners) {
    long found = 0;
    for (int at = corners.length - 2; at >= 0; at -= 2) {
      found = 2 * found + meets(corners[at], corners[at + 1]);
    }
    return found;
  }

  /** Returns 1 if this box may intersect the box with these corners, and 0 otherwise. */
  long meets(long otherLow, long otherHigh) {
    long guards = (high - otherLow) & (otherHigh - low);
    return (guards & (guards << Integer.SIZE)) >>> 63;
  }
}
