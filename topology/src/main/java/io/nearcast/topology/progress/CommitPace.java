package io.nearcast.topology.progress;

import java.util.Map;
import java.util.Properties;
import org.apache.kafka.streams.StreamsConfig;

/**
 * Lets a task ask for its commits, and less often while it works off a backlog or has a {@link
 * LatencyAllowance}. The thread waits for the broker at each commit, and an early commit is of
 * little use for input that is seconds old. Streams' own interval is fixed, so {@link #enableIn}
 * makes it a mere upper bound.
 */
public final class CommitPace {
  private static final String ENABLED = "nearcast.commit.pace";

  /**
   * The time from the first tick after a commit to the next commit. With that tick, it is 100 ms.
   */
  private static final long USUAL_MILLIS = 80;

  private static final long LONGEST_MILLIS = 480;

  /** An uncommitted record counts as backlog, so the interval must stay well below the backlog. */
  private static final long BACKLOG_PER_INTERVAL = 8;

  private final boolean enabled;
  private boolean justAsked;
  private long since;

  CommitPace(Map<String, Object> config) {
    enabled = config.containsKey(ENABLED);
  }

  /** For an application whose only tasks are Nearcast's. */
  public static void enableIn(Properties config) {
    config.put(ENABLED, "true");
    config.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, "1000");
  }

  /** Call at each tick, for one task of each thread, since a commit includes all of its tasks. */
  boolean isDue(long now, long backlogMillis, long allowanceMillis) {
    // The interval starts after the commit, so that slow commits leave time for work.
    since = justAsked || now < since ? now : since;
    long interval =
        Math.max(
            Math.max(USUAL_MILLIS, allowanceMillis),
            Math.min(LONGEST_MILLIS, backlogMillis / BACKLOG_PER_INTERVAL));
    justAsked = enabled && now - since >= interval;
    return justAsked;
  }
}
