package io.nearcast.roads.network;

/**
 * A trip's milliseconds and centimetres in one long, so that one sum adds both. Whole numbers add
 * alike in any order, which lets a tree that was grown from elsewhere give exactly the same costs.
 * Of two trips that take as long, the shorter is less.
 */
public final class TripCost {
  private static final int LENGTH_BITS = 32;

  private TripCost() {}

  public static long of(long millis, long centimetres) {
    return (millis << LENGTH_BITS) + centimetres;
  }

  public static int millis(long cost) {
    return (int) (cost >> LENGTH_BITS);
  }

  static long centimetres(long cost) {
    return cost & ((1L << LENGTH_BITS) - 1);
  }

  public static double seconds(long cost) {
    return millis(cost) / 1000.0;
  }

  public static double metres(long cost) {
    return centimetres(cost) / 100.0;
  }

  static long share(long cost, double share) {
    return of(Math.round(share * millis(cost)), Math.round(share * centimetres(cost)));
  }
}
