package io.nearcast.engine.source;

import io.nearcast.index.Box;
import io.nearcast.index.Point;
import org.jspecify.annotations.Nullable;

/**
 * A safe region, for people to look at.
 *
 * @param box of the node that holds the disc, or without a disc the candidates; null if none is
 *     kept
 * @param hasDisc whether the candidates are those of the disc or ring
 * @param radius infinite if every match is a candidate. On roads, it is in seconds.
 * @param streets 0 unless it lies on roads
 */
public record RegionSummary(
    @Nullable Box box,
    boolean hasDisc,
    Point centre,
    double innerRadius,
    double radius,
    int candidates,
    int streets) {
  public RegionSummary(
      @Nullable Box box,
      boolean hasDisc,
      Point centre,
      double innerRadius,
      double radius,
      int candidates) {
    this(box, hasDisc, centre, innerRadius, radius, candidates, 0);
  }
}
