package io.nearcast.engine.source;

import io.nearcast.index.Box;
import io.nearcast.index.Point;
import org.jspecify.annotations.Nullable;

/**
 * Describes a safe region for display: a disc or ring, a box, or a set of streets.
 *
 * @param box for a box region, the box; for a disc or ring, the bounds of the tree node that holds
 *     it, or null with sharded places or after a scan; null for streets
 * @param hasDisc true for a disc or ring; false for a box or streets
 * @param radius of a disc or ring; infinite if every match is a candidate, and unused for a box. On
 *     roads, it is in seconds.
 * @param streets the number of streets in a region on roads; otherwise 0
 */
public record RegionSummary(
    @Nullable Box box,
    boolean hasDisc,
    Point centre,
    double innerRadius,
    double radius,
    int candidates,
    int streets) {}
