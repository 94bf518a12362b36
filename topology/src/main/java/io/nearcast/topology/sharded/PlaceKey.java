package io.nearcast.topology.sharded;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.tree.HilbertOrder;
import java.nio.ByteBuffer;

/**
 * The site that keeps a sharded place, and the place's key there. Both are stored formats.
 *
 * <p>Space is cut into cells along a Hilbert curve, and the cells go round-robin to the sites. A
 * place's site therefore follows from its location alone, and no page ever has to move from one
 * site to another. Each site cuts its share of the curve into pages.
 *
 * @param bytes the position on the curve and then the id, so that keys at one spot differ
 */
@SuppressWarnings("ArrayRecordComponent") // Instances are never compared or hashed.
record PlaceKey(int site, byte[] bytes) {
  /** Cells of 0.022 degrees, which is 2.4 km. */
  private static final int GEO_CELL_BITS = 14;

  /** A plane has no known extent, so its cells are a thousandth of their distance from an axis. */
  private static final int FLAT_CELL_BITS = 19;

  static PlaceKey of(Place place, Metric metric, int sites) {
    boolean geo = metric == Metric.GEO;
    long position =
        geo
            ? HilbertOrder.curvePosition(scaleDegrees(place.x()), scaleDegrees(place.y()))
            : HilbertOrder.curvePosition(ordered(place.x()), ordered(place.y()));
    long cell = position >>> (2 * (HilbertOrder.BITS - (geo ? GEO_CELL_BITS : FLAT_CELL_BITS)));
    byte[] id = place.id().getBytes(UTF_8);
    return new PlaceKey(
        (int) (cell % sites),
        ByteBuffer.allocate(Long.BYTES + id.length).putLong(position).put(id).array());
  }

  private static long scaleDegrees(double value) {
    return (long) ((value + 180) / 360 * Integer.MAX_VALUE);
  }

  /** Maps a value to 31 bits, preserving its order. */
  private static long ordered(double value) {
    int bits = Float.floatToIntBits((float) value);
    return Integer.toUnsignedLong(bits < 0 ? ~bits : bits | Integer.MIN_VALUE) >>> 1;
  }
}
