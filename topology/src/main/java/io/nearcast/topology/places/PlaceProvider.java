package io.nearcast.topology.places;

import io.nearcast.engine.Places;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.topology.store.KeyValueTable;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/** Gives a process access to the accepted places, which are either replicated or sharded. */
public interface PlaceProvider {

  /** Applies a record of the global topic. The global thread calls this. */
  void read(String key, byte @Nullable [] value, long timestamp, long now);

  /**
   * Applies a record of the global topic if it is a segment (a batch of changes), or the tombstone
   * of a record that a segment has replaced. Returns false for any other record, which goes to
   * {@link #read}.
   */
  default boolean readIfSegmented(Record<byte[], byte[]> record, int partition, long now) {
    return false;
  }

  /** Called once when all places are loaded, just before the first answer. */
  default void onLoaded() {}

  /** The places that the engines track, or with sharding one entry for each page. */
  Places places();

  long count();

  /** Searches by road, if there is a road network. */
  default Optional<TravelNetwork.RoadIndex> roadIndex() {
    return Optional.empty();
  }

  /** Opens one user task's access to the places. */
  TaskPlaces open(ProcessorContext<Object, Object> context);

  /** The state stores of a place task. The first has a changelog. */
  List<StoreBuilder<?>> stores();

  /** Opens one place task's storage, within those state stores. */
  Storage openStorage(ProcessorContext<Object, Object> context);

  /** Adds the sinks for the global topic and the mode's own topics, after the processors. */
  void addSinks(Topology topology);

  /** Where a {@link PlaceTable} keeps its entries, and where it sends the places. */
  record Storage(KeyValueTable table, PlaceSink sink) {}
}
