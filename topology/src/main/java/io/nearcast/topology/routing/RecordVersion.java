package io.nearcast.topology.routing;

import io.nearcast.engine.live.Versions;
import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import org.jspecify.annotations.Nullable;

/**
 * Decides which of two records for one id wins. It is sent and stored with the record's content.
 *
 * @param time the event time in the record's value or header, or {@link Times#NONE}
 * @param timestamp the Kafka record's timestamp
 * @param origin identifies the partition that the record was read from
 * @param offset where in that partition the record is. After a long stop, it shows whether
 *     compaction has removed the record, and so whether a tombstone was missed. That works only for
 *     a place or queries record whose Kafka key is its id, so all others have {@link #NO_OFFSET}.
 *     An erasure has {@link #ERASURE}.
 */
public record RecordVersion(long time, long timestamp, long origin, long offset) {
  /** The origin of records in format version 1, which kept none. Any real origin is later. */
  public static final long UNKNOWN_ORIGIN = -1;

  /**
   * The origin of a user that release 0.1 left in its old task when partitions were added. Any
   * record from the user's new task is later.
   */
  public static final long LEFT_BEHIND = -2;

  public static final long NO_OFFSET = -1;

  /** The offset value that marks a tombstone as an erasure, which is a deletion for privacy. */
  public static final long ERASURE = -2;

  private static final int PARTITION_BITS = 20;

  public RecordVersion(long time, long timestamp, long origin) {
    this(time, timestamp, origin, NO_OFFSET);
  }

  public static RecordVersion ofVersionOne(long time, long timestamp) {
    return new RecordVersion(time, timestamp, UNKNOWN_ORIGIN, NO_OFFSET);
  }

  /** Identifies a topic partition. The formula is part of the stored format. */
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
   * Whether this record, which arrived second, wins regardless of {@link #beats}. An erasure wins
   * even if the first record came from a slightly fast clock. Any record wins over one whose
   * timestamp is too far in the future, which release 0.2 could store.
   */
  public boolean overrides(RecordVersion first, ValidationRules rules, long now) {
    return rules.isAhead(first.timestamp, now)
        || (isErasure() && !rules.isAhead(first.timestamp, timestamp));
  }

  /** Whether this record, which arrived second, wins by event time, or else by write order. */
  public boolean beats(RecordVersion first) {
    return Versions.replaces(time, first.time, follows(first));
  }

  /**
   * Whether this record, which arrived second, was written later. Records of one partition arrive
   * in log order. Across partitions the timestamp decides, and then the origin, so that the order
   * of arrival never does.
   */
  public boolean follows(RecordVersion first) {
    if (origin == first.origin && offset >= 0 && offset < first.offset) {
      // A lower offset is a redelivery, or, if its timestamp is later, from a recreated topic.
      return timestamp > first.timestamp;
    }
    if (origin == first.origin || origin < 0 || first.origin < 0) {
      return origin >= first.origin;
    }
    return timestamp != first.timestamp ? timestamp > first.timestamp : origin > first.origin;
  }

  /** Returns the time to put on the results that this record causes. */
  public long resultTime() {
    return time == Times.NONE ? timestamp : time;
  }

  /**
   * Returns what to remember of this deletion of a place. An erasure always keeps a time, so that a
   * delayed fix cannot bring the place back. That time outlasts later deletions without one, such
   * as the tombstones that an erasure over HTTP writes to the other partitions.
   */
  public RecordVersion asTombstoneAfter(@Nullable RecordVersion first) {
    if (isErasure()) {
      return new RecordVersion(resultTime(), timestamp, origin, ERASURE);
    }
    return time == Times.NONE && first != null && first.isErasure()
        ? new RecordVersion(first.time, timestamp, origin, ERASURE)
        : this;
  }

  public RecordVersion withoutTime() {
    return new RecordVersion(Times.NONE, timestamp, origin, offset);
  }

  public BinaryWriter pack(BinaryWriter out) {
    out.varint(timestamp).varint(origin).varint(offset);
    return time == Times.NONE ? out.tag(0) : out.tag(1).varint(timestamp - time);
  }

  public static RecordVersion unpack(BinaryReader in) {
    long timestamp = in.varint();
    long origin = in.varint();
    long offset = in.varint();
    return new RecordVersion(
        in.tag() == 0 ? Times.NONE : timestamp - in.varint(), timestamp, origin, offset);
  }
}
