package io.nearcast.formats;

import io.nearcast.engine.Position;
import io.nearcast.index.Internal;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads the records of the positions topic. */
@Internal
public interface PositionDecoder {
  /**
   * Passes each valid position of a record to the sink, then throws for the first invalid one. A
   * position without a time gets the record's timestamp. Times too far after {@code now} are
   * invalid.
   */
  void decode(
      Ids.@Nullable Key key, byte[] value, long timestamp, long now, Consumer<Position> sink);
}
