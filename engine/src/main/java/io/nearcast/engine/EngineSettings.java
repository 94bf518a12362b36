package io.nearcast.engine;

import io.nearcast.engine.live.Deadlines;
import io.nearcast.index.Internal;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The settings of an {@link Engine}. Start from {@link #defaults}.
 *
 * @param k the number of neighbours for a user who has no queries of its own
 * @param strategy how to search when a safe region no longer proves the answer
 * @param regionCap the most places in a safe region, {@link #AUTOMATIC_CAP} or {@link #NO_CAP}
 * @param userTtl a user that is silent for this long leaves; null for never
 * @param regionCacheBytes the heap that one engine's safe regions may take
 * @param defaultQueries the queries of a user who has none of its own; null for the k nearest,
 *     named {@code default}
 * @param visible conditions that the members of every query must meet too
 */
public record EngineSettings(
    int k,
    Strategy strategy,
    int regionCap,
    @Nullable Duration userTtl,
    long regionCacheBytes,
    @Nullable List<Query> defaultQueries,
    Where visible) {
  /** As {@code regionCap}, derives the cap from each query's k. */
  public static final int AUTOMATIC_CAP = 0;

  /** As {@code regionCap}, makes a region a whole tree node of any size (Osborn's algorithm). */
  public static final int NO_CAP = Integer.MAX_VALUE;

  public EngineSettings {
    Query.checkK(k);
    defaultQueries = defaultQueries == null ? null : List.copyOf(defaultQueries);
    if (defaultQueries != null) {
      Query.checkNames(defaultQueries);
    }
    if (regionCap < 0) {
      throw new IllegalArgumentException("regionCap must not be negative, but is " + regionCap);
    }
    Deadlines.checkTtl("userTtl", userTtl);
    if (regionCacheBytes < 0) {
      throw new IllegalArgumentException(
          "regionCacheBytes must be 0 or more, but is " + regionCacheBytes);
    }
  }

  /** Creates settings under which every place is visible. */
  public EngineSettings(
      int k,
      Strategy strategy,
      int regionCap,
      @Nullable Duration userTtl,
      long regionCacheBytes,
      @Nullable List<Query> defaultQueries) {
    this(k, strategy, regionCap, userTtl, regionCacheBytes, defaultQueries, Where.ANY);
  }

  /** Creates settings whose default query asks for the k nearest places. */
  public EngineSettings(
      int k, Strategy strategy, int regionCap, @Nullable Duration userTtl, long regionCacheBytes) {
    this(k, strategy, regionCap, userTtl, regionCacheBytes, null);
  }

  /** k = 10, {@link Strategy#PARENT}, an automatic cap, a TTL of 7 days, a third of the heap. */
  public static EngineSettings defaults() {
    return new EngineSettings(
        10,
        Strategy.PARENT,
        AUTOMATIC_CAP,
        Duration.ofDays(7),
        Runtime.getRuntime().maxMemory() / 3);
  }

  public EngineSettings withK(int k) {
    return new EngineSettings(
        k, strategy, regionCap, userTtl, regionCacheBytes, defaultQueries, visible);
  }

  public EngineSettings withStrategy(Strategy strategy) {
    return new EngineSettings(
        k, strategy, regionCap, userTtl, regionCacheBytes, defaultQueries, visible);
  }

  public EngineSettings withRegionCap(int regionCap) {
    return new EngineSettings(
        k, strategy, regionCap, userTtl, regionCacheBytes, defaultQueries, visible);
  }

  public EngineSettings withUserTtl(@Nullable Duration userTtl) {
    return new EngineSettings(
        k, strategy, regionCap, userTtl, regionCacheBytes, defaultQueries, visible);
  }

  public EngineSettings withRegionCacheBytes(long regionCacheBytes) {
    return new EngineSettings(
        k, strategy, regionCap, userTtl, regionCacheBytes, defaultQueries, visible);
  }

  public EngineSettings withDefaultQueries(@Nullable List<Query> defaultQueries) {
    return new EngineSettings(
        k, strategy, regionCap, userTtl, regionCacheBytes, defaultQueries, visible);
  }

  public EngineSettings withVisible(Where visible) {
    return new EngineSettings(
        k, strategy, regionCap, userTtl, regionCacheBytes, defaultQueries, visible);
  }

  @Internal
  public List<Query> resolvedDefaultQueries() {
    return defaultQueries == null ? List.of(Query.nearest(k)) : defaultQueries;
  }
}
