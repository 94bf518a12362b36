package io.nearcast.formats.feeds;

import io.nearcast.formats.Ids;
import io.nearcast.formats.PlaceRecord;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads the records of the places topic. */
public interface PlaceDecoder {
  /**
   * Passes each valid change of a record to the sink, then throws for the first invalid one. The
   * record's timestamp replaces the clock, so that all instances accept the same records.
   */
  void decode(
      Ids.@Nullable Key key, byte @Nullable [] value, long timestamp, Consumer<PlaceRecord> sink);
}
