package io.nearcast.engine;

import io.nearcast.engine.live.Deadlines;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What makes a query a zone query, whose answer is every matching place within a distance of the
 * user. Start from {@link Query#within}.
 *
 * @param within the greatest distance of a place that joins, inclusive; 0 for places that the user
 *     is in
 * @param dwell how long a place must stay within before it joins, by the positions' times; null for
 *     no wait
 * @param crossings whether to report the places that the user passed through between two positions
 */
public record Zone(double within, @Nullable Duration dwell, boolean crossings) {
  public Zone {
    Query.checkLength("within", within);
    Deadlines.checkTtl("dwell", dwell);
    if (crossings && within > 0) {
      throw new IllegalArgumentException("crossings needs within to be 0, but that is " + within);
    }
  }
}
