package io.nearcast.engine.quota;

import io.nearcast.index.search.SearchCounters;

/**
 * What a source has done so far, and where its present work must stop. Written by the engine's
 * thread.
 */
public final class Costs {
  public final SearchCounters work = new SearchCounters();
  public long searches;
  public long regionHits;

  /** Searches that had to start above their region's node. */
  public long boxesLeft;

  /** How often a query had to look at a place change. */
  public long changesShown;

  /**
   * The steps that {@link #work} does not count, such as those of filters and of encoding results.
   */
  public long otherSteps;

  private long searchSteps = Long.MAX_VALUE;
  private long searchEnd = Long.MAX_VALUE;
  private long turnEnd = Long.MAX_VALUE;

  /** All work so far. A step takes about 10 ns, so that work can be shared out without a clock. */
  public long steps() {
    return 10 * work.nodesVisited + work.distancesComputed + otherSteps;
  }

  public void limitSearches(Quota quota) {
    searchSteps = quota.isLimited() ? quota.perSearch() : Long.MAX_VALUE;
  }

  public boolean isLimited() {
    return searchSteps != Long.MAX_VALUE;
  }

  /**
   * Starts a search that cannot pause. Until {@link #endSearch}, {@link #checkSearch} may abort it.
   */
  public void beginSearch() {
    searchEnd = searchSteps == Long.MAX_VALUE ? Long.MAX_VALUE : steps() + searchSteps;
  }

  public void endSearch() {
    searchEnd = Long.MAX_VALUE;
  }

  /** Throws {@link SearchTooLong} if a search is under way and has passed its limit. */
  public void checkSearch() {
    if (steps() > searchEnd) {
      throw new SearchTooLong();
    }
  }

  /** Gives the query that is evaluated next so many steps. */
  public void beginTurn(long steps) {
    turnEnd = steps() + steps;
  }

  /** Whether work that can pause should do so now. */
  public boolean isTurnOver() {
    return steps() >= turnEnd;
  }
}
