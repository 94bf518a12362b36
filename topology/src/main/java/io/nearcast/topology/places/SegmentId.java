package io.nearcast.topology.places;

import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import org.jspecify.annotations.Nullable;

/**
 * The key of a segment, which is a record of the accepted topic that holds many place changes.
 *
 * @param partition the place task that wrote it, and its partition of the accepted topic
 * @param epoch grows each time that the task is opened, on whichever instance
 * @param sequence numbers the segments of one epoch from 0
 */
record SegmentId(int partition, long epoch, long sequence) implements Comparable<SegmentId> {
  /** UTF-8 never has this byte, so no place id starts with it. */
  private static final byte MARK = (byte) 0xFB;

  private static final int BYTES = 1 + Integer.BYTES + 2 * Long.BYTES;

  /** Returns null if the key is not that of a segment. */
  static @Nullable SegmentId decode(byte[] key) {
    if (key.length != BYTES || key[0] != MARK) {
      return null;
    }
    BinaryReader in = new BinaryReader(key);
    in.tag();
    return new SegmentId(in.int32(), in.int64(), in.int64());
  }

  byte[] encode() {
    return new BinaryWriter().tag(MARK).int32(partition).int64(epoch).int64(sequence).toArray();
  }

  SegmentId withSequence(long other) {
    return new SegmentId(partition, epoch, other);
  }

  SegmentId next() {
    return withSequence(sequence + 1);
  }

  /** Orders the segments of one partition. */
  @Override
  public int compareTo(SegmentId other) {
    return epoch != other.epoch
        ? Long.compare(epoch, other.epoch)
        : Long.compare(sequence, other.sequence);
  }
}
