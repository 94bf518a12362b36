package io.nearcast.topology.progress;

import java.util.Map;
import java.util.Properties;
import org.apache.kafka.streams.StreamsConfig;

/**
 * Lets a task ask for its commits, and less often while it works off a backlog. The thread waits
 * for the broker at each commit, and an early commit is of little use for input that is seconds
 * old. Streams' own interval is fixed, so {@link #enableIn} makes it a mere upper bound.
 */
public final class CommitPace {
  private static final String ENABLED = "nearcast.commit.pace";

  /**
   * About the period that Streams' interval of 100 ms gives, which leaves out the commit itself.
   */
  private static final long USUAL_MILLIS = 120;

  private static final long MOST_STEPS = 4;

  /** An uncommitted record counts as backlog, so the period must stay well below the backlog. */
  private static final long BACKLOG_PER_PERIOD = 4;

  private final boolean enabled;
  private long lastTick;

  CommitPace(Map<String, Object> config) {
    enabled = config.containsKey(ENABLED);
  }

  /** For an application whose only tasks are Nearcast's. */
  public static void enableIn(Properties config) {
    config.put(ENABLED, "true");
    config.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, "1000");
  }

  /** Periods are aligned to the clock, so that all tasks of a thread ask for the same commit. */
  boolean isDue(long now, long backlogMillis) {
    long steps =
        Math.max(1, Math.min(MOST_STEPS, backlogMillis / (BACKLOG_PER_PERIOD * USUAL_MILLIS)));
    long period = USUAL_MILLIS * Long.highestOneBit(steps);
    boolean due = now / period != lastTick / period;
    lastTick = now;
    return enabled && due;
  }
}
