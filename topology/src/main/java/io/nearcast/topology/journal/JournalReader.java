package io.nearcast.topology.journal;

import io.nearcast.topology.store.BinaryReader;
import org.jspecify.annotations.Nullable;

/**
 * Rebuilds state from journal entries as Kafka Streams restores them, for an opening task or a
 * standby. Each item of the state remembers the segment in which it was last written in full.
 */
public interface JournalReader {
  void applySegment(long segment, BinaryReader entries);

  /**
   * Drops the items last written before this segment, at which a complete checkpoint began. Such an
   * item must have been removed, in a segment that Kafka has since compacted away.
   */
  void forgetBefore(long segment);

  void clear();

  /**
   * Applies a record of the format that preceded the journal, as part of segment 0. Returns false
   * if the journal has not replaced keys of this kind.
   */
  boolean applyLegacy(byte[] key, byte @Nullable [] value);
}
