package io.nearcast.engine.source;

import io.nearcast.index.Box;
import io.nearcast.index.Point;
import org.jspecify.annotations.Nullable;

/**
 * Describes a safe region for display.
 *
 * @param box the bounds of the tree node that holds the disc, or without a disc the region itself;
 *     null if no box is kept
 * @param hasDisc whether the region is a disc or ring, and not a box
 * @param radius infinite if every match is a candidate. On roads, it is in seconds.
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
