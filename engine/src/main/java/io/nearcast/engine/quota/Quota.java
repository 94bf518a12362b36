package io.nearcast.engine.quota;

/**
 * How much work each user may cause, in {@linkplain Costs#steps steps}. A user has a credit, from
 * which the work of its queries is paid. While the credit is used up, the user is throttled: its
 * queries wait, and only its latest position is answered.
 *
 * @param perPosition what a position adds to the credit of a user that is not throttled
 * @param perRound what each round adds. A round is one call of the engine's {@code advance}
 * @param burst the largest credit
 * @param perSearch a search that needs more is given up, and done again in a way that can pause
 */
public record Quota(int perPosition, int perRound, int burst, int perSearch) {
  /** Allows about 0.2 ms per position, 5 ms per round, 20 ms at once and 10 ms per search. */
  public static final Quota DEFAULT = new Quota(20_000, 500_000, 2_000_000, 1_000_000);

  /** The cost of encoding and sending one byte of a result. */
  public static final int STEPS_PER_BYTE = 2;

  /** A quota that never throttles a user or aborts a search. */
  public static final Quota UNLIMITED = new Quota(0, 0, Integer.MAX_VALUE, Integer.MAX_VALUE);

  public boolean isLimited() {
    return burst < Integer.MAX_VALUE;
  }
}
