package io.nearcast.engine.users;

/**
 * An engine's counters and gauges.
 *
 * @param positions positions received, late ones included
 * @param searches evaluations of a query that went to the tree
 * @param regionHits evaluations that a safe region answered
 * @param boxesLeft searches whose area no longer fitted the tree node of the query's last search
 * @param reevaluations searches and region hits that place changes caused
 * @param changesChecked how often a query had to check a place change
 * @param changeLag place changes that the engine has yet to read
 * @param waitingMillis how long the oldest unanswered change has waited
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
    long changesChecked,
    long users,
    long throttledUsers,
    long changeLag,
    long waitingMillis) {}
