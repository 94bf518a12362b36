package io.nearcast.engine.users;

/**
 * What an engine has done, and what it holds.
 *
 * @param positions taken in, late ones included
 * @param searches evaluations of a query that went to the tree
 * @param regionHits evaluations that a safe region answered
 * @param boxesLeft searches that had to start above their region's node
 * @param reevaluations evaluations, of either kind, that place changes caused
 * @param changesShown how often a query had to look at a place change
 * @param journalLag place changes that the engine has yet to look at
 * @param waitingMillis for how long the oldest change that it has been given has gone unanswered
 */
public record EngineStats(
    long positions,
    long late,
    long results,
    long searches,
    long regionHits,
    long boxesLeft,
    long nodesVisited,
    long distancesComputed,
    long reevaluations,
    long changesShown,
    long users,
    long throttledUsers,
    long journalLag,
    long waitingMillis) {}
