package io.nearcast.engine.quota;

import io.nearcast.index.search.SearchCounters;

/** Counts an engine's work, and limits searches and turns. Only the engine's thread writes it. */
public final class Costs {
  public final SearchCounters work = new SearchCounters();
  public long searches;
  public long regionHits; // Evaluations that a safe region answered without a search.

  /** Searches whose safe region had left the box of the tree node that enclosed it. */
  public long enclosingNodeExits;

  /** How often a query had to check a place change. */
  public long changesChecked;

  /** The steps that {@link #work} does not count, such as filtering and encoding results. */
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

  /** Starts a search that cannot pause, and that {@link #checkSearch} may therefore abort. */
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

  /** Starts a turn: the query that is evaluated next may spend this many steps. */
  public void beginTurn(long steps) {
    turnEnd = steps() + steps;
  }

  public boolean isTurnOver() {
    return steps() >= turnEnd;
  }
}
