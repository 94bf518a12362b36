package io.nearcast.index.tree;

/**
 * A box in a rough form that a {@link Node} compares with all of its slots without a branch. Each
 * long holds an x and a y, as 31-bit numbers that keep the coordinates' order but may tie. So
 * windows that meet may be false friends, but boxes that meet are never missed.
 */
public record PackedBox(long low, long high) {
  /** The spare bit above each number. A subtraction that goes below zero takes it. */
  private static final long SPARE = 0x8000_0000_8000_0000L;

  public static PackedBox of(double west, double south, double east, double north) {
    return new PackedBox(low(west, south), high(east, north));
  }

  /** With the corners swapped, meeting a box means covering it. */
  static PackedBox within(Entry entry) {
    return of(entry.maxX(), entry.maxY(), entry.minX(), entry.minY());
  }

  static long low(double x, double y) {
    return ordinal(x) << Integer.SIZE | ordinal(y);
  }

  static long high(double x, double y) {
    return low(x, y) | SPARE;
  }

  private static long ordinal(double value) {
    int bits = Float.floatToRawIntBits((float) value + 0f); // The sum makes -0 into 0.
    return ((bits ^ ((bits >> 31) & Integer.MAX_VALUE)) >> 1) + (1L << 30);
  }

  /** Of boxes as pairs of corners, a bit for each that it may meet. */
  long meeting(long[] corners) {
    long found = 0;
    for (int at = corners.length - 2; at >= 0; at -= 2) {
      found = 2 * found + meets(corners[at], corners[at + 1]);
    }
    return found;
  }

  /** 1 if it may meet the box with these corners, and else 0. */
  long meets(long otherLow, long otherHigh) {
    long spared = (high - otherLow) & (otherHigh - low);
    return (spared & (spared << Integer.SIZE)) >>> 63;
  }
}
