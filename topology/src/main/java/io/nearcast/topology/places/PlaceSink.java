package io.nearcast.topology.places;

import io.nearcast.topology.progress.TimeBudget;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.RecordVersion;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where a {@link PlaceTable} sends the places that it accepts. */
public interface PlaceSink {
  /** Called once the task may write, before anything else. */
  default void begin() {}

  /**
   * Stores a place, and returns the address by which the sink can find it again.
   *
   * @param address what the last call returned for this id; null for a new place
   */
  byte[] put(
      String id, RecordVersion version, PlaceMessage.Content content, byte @Nullable [] address);

  /** Removes the place at this address. The time goes on the results that the removal causes. */
  void remove(String id, byte[] address, long time);

  /** Announces a deletion for privacy to every instance, so that no query delays reporting it. */
  void announceErasure(String id);

  /** Answers a {@link PlaceMessage.Lookup}. The address is null if there is no such place. */
  default void lookUp(byte @Nullable [] address, PlaceMessage.Lookup lookup) {}

  /** Handles a record of a transfer topic, by which sinks send messages to each other. */
  default void handleTransfer(byte[] message, Consumer<PlaceMessage> table) {}

  default void tick(TimeBudget budget) {}
}
