package io.nearcast.topology.journal;

import io.nearcast.topology.store.BinaryReader;
import org.jspecify.annotations.Nullable;

/**
 * Builds state from a journal's entries as Streams restores them, for a task that opens or for a
 * standby. Each item of the state remembers the segment in which it was last written whole.
 */
public interface JournalReader {
  /** Takes all entries of a segment. */
  void apply(long segment, BinaryReader entries);

  /**
   * A checkpoint has written every item again from this segment on. So an older item is one whose
   * removal was in a segment that Kafka has compacted away.
   */
  void forgetBefore(long segment);

  void clear();

  /**
   * Takes a record from before the journal, as part of segment 0.
   *
   * @return false if the key is not of a kind that the journal has replaced
   */
  boolean applyOld(byte[] key, byte @Nullable [] value);
}
