package io.nearcast.engine.live;

/** The rule that decides between two versions of a place or position. */
public final class Versions {
  /** The time of a version that has none. */
  public static final long NO_TIME = Long.MIN_VALUE;

  private Versions() {}

  /**
   * Whether a version that has just arrived replaces the current one. The later time wins. If the
   * times are equal, or either is missing, the version that was written later wins.
   */
  public static boolean replaces(long time, long currentTime, boolean writtenLater) {
    boolean timesDecide = time != NO_TIME && currentTime != NO_TIME && time != currentTime;
    return timesDecide ? time > currentTime : writtenLater;
  }
}
