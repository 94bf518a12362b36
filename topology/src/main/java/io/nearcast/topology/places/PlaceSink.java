package io.nearcast.topology.places;

import io.nearcast.topology.progress.TimeBudget;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.RecordVersion;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Where one registry keeps the places that it accepts. */
public interface PlaceSink {
  /**
   * Keeps a place.
   *
   * @param address what this method gave for it last; null if it was not there
   * @return what the shelf needs to find it again
   */
  byte[] put(
      String id, RecordVersion stamp, PlaceMessage.Content content, byte @Nullable [] address);

  void remove(String id, byte[] address, long time);

  /** A place that the registry does not have was deleted. */
  default void confirmAbsent(String id) {}

  /** Tells every instance, so that no query holds back the removal. */
  void announceErasure(String id);

  /** Writes those places again that another task may have overwritten. */
  default void repair(Function<String, byte @Nullable []> addresses, BooleanSupplier pause) {}

  /** Answers a {@link PlaceMessage.Lookup}. Without an address, there is no such place. */
  default void show(byte @Nullable [] address, long request) {}

  /** Takes a record of the supply's own topics. */
  default void take(byte[] message, Consumer<PlaceMessage> registry) {}

  default void tick(TimeBudget budget) {}

  default void close() {}
}
