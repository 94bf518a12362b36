package io.nearcast.engine.region;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Query;

/** The limits on a safe region's number of candidates and on its radius. */
public final class RegionCaps {

  private RegionCaps() {}

  /**
   * A region's radius grows with the square root of its size, so the automatic cap, k plus a
   * multiple of the square root of k, gives the user about the same room to move at any k.
   *
   * @param setting the most candidates, or {@link EngineSettings#AUTOMATIC_CAP}
   */
  public static int of(int setting, int k) {
    return setting == EngineSettings.AUTOMATIC_CAP
        ? k + (int) Math.round(7 * Math.sqrt(k))
        : Math.max(k, setting);
  }

  /** The largest useful radius, which leaves the user half of its maximum distance to move in. */
  public static double radius(Query query) {
    return 1.5 * query.maxDistance();
  }
}
