package io.nearcast.topology.routing;

import io.nearcast.engine.live.Versions;
import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;

/**
 * What decides between two records for one id. It travels and is stored with what the record said.
 *
 * @param time that the record names; {@link Times#NONE} if it has none
 * @param timestamp the Kafka record's
 * @param origin names the partition that it was read from
 * @param offset there, if a tombstone under its key would delete it; else {@link #NO_OFFSET} or
 *     {@link #ERASURE}
 */
public record RecordVersion(long time, long timestamp, long origin, long offset) {
  /** For format version 1, which kept no origin. Any other record is later. */
  public static final long UNKNOWN_ORIGIN = -1;

  /** For what format version 1 left in the wrong task. Even its other records are later. */
  public static final long LEFT_BEHIND = -2;

  public static final long NO_OFFSET = -1;

  /** In place of the offset of a tombstone that erases. */
  public static final long ERASURE = -2;

  private static final int PARTITION_BITS = 20;

  public static RecordVersion ofVersionOne(long time, long timestamp) {
    return new RecordVersion(time, timestamp, UNKNOWN_ORIGIN, NO_OFFSET);
  }

  /** The formula is part of the stored format. */
  public static long origin(String topic, int partition) {
    return Integer.toUnsignedLong(topic.hashCode()) << PARTITION_BITS | partition;
  }

  public boolean isFrom(String topic) {
    return origin >>> PARTITION_BITS == Integer.toUnsignedLong(topic.hashCode());
  }

  public boolean isErasure() {
    return offset == ERASURE;
  }

  /**
   * Whether this record, which arrived second, wins whatever {@link #beats} says. An erasure wins
   * over all that a fast clock may have written before it. Any record wins over one whose timestamp
   * is too far ahead, as release 0.2 stored them.
   */
  public boolean overrides(RecordVersion first, ValidationRules rules, long now) {
    return rules.isAhead(first.timestamp, now)
        || (isErasure() && !rules.isAhead(first.timestamp, timestamp));
  }

  /** Whether this record, which arrived second, wins: by its time, or else by being the later. */
  public boolean beats(RecordVersion first) {
    return Versions.replaces(time, first.time, follows(first));
  }

  /**
   * Whether this record, which arrived second, was written later. Those of one partition arrive in
   * log order. Across partitions the timestamp decides, and last the origin, so that the order of
   * arrival never does.
   */
  public boolean follows(RecordVersion first) {
    if (origin == first.origin && offset >= 0 && offset < first.offset) {
      // Without transactions, a record may come twice. A topic that was made anew has later
      // timestamps.
      return timestamp > first.timestamp;
    }
    if (origin == first.origin || origin < 0 || first.origin < 0) {
      return origin >= first.origin;
    }
    return timestamp != first.timestamp ? timestamp > first.timestamp : origin > first.origin;
  }

  /** The time of the results that it causes. */
  public long cause() {
    return time == Times.NONE ? timestamp : time;
  }

  public RecordVersion withoutTime() {
    return new RecordVersion(Times.NONE, timestamp, origin, offset);
  }

  public BinaryWriter pack(BinaryWriter out) {
    out.number(timestamp).number(origin).number(offset);
    return time == Times.NONE ? out.tag(0) : out.tag(1).number(timestamp - time);
  }

  public static RecordVersion unpack(BinaryReader in) {
    long timestamp = in.number();
    long origin = in.number();
    long offset = in.number();
    return new RecordVersion(
        in.tag() == 0 ? Times.NONE : timestamp - in.number(), timestamp, origin, offset);
  }
}
