package io.nearcast.topology.places;

import io.nearcast.engine.Places;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.topology.store.KeyValueTable;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/**
 * One process's way to the places that the registries accepted: it holds them all, or they are
 * sharded.
 */
public interface PlaceProvider {

  /** Takes a record of the global topic, on the global thread. */
  void read(String key, byte @Nullable [] value, long timestamp, long now);

  /** Takes the headers of the record that was just read. */
  default void noteWriter(int partition, String key, Headers headers) {}

  /** The places are whole, and the first answer is about to be given. */
  default void finish() {}

  /** What engines follow: the places, or stand-ins for their pages. */
  Places places();

  long count();

  /** Present with a road network. */
  default Optional<TravelNetwork.Trips> trips() {
    return Optional.empty();
  }

  /** For a task of users. */
  TaskPlaces open(ProcessorContext<Object, Object> context);

  /** Of a registry and its shelf. The first has a changelog. */
  List<StoreBuilder<?>> stores();

  /** What a registry keeps in those. */
  KeyValueTable keyValueTable(ProcessorContext<Object, Object> context);

  /** Adds the sink to the global topic, and any others of its own. The processors are there. */
  void addSinks(Topology topology);

  /** For a registry's task. */
  PlaceSink sink(ProcessorContext<Object, Object> context);
}
