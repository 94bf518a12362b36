package io.nearcast.topology.places;

import io.nearcast.engine.Places;
import io.nearcast.engine.live.Deadlines;
import io.nearcast.engine.local.TreeSource;
import io.nearcast.engine.source.NeighbourSource;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.journal.CommitHook;
import io.nearcast.topology.journal.JournalWriter;
import io.nearcast.topology.journal.JournaledTable;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.Partitioning;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.SourcesAndSinks;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.KeyValueTable;
import io.nearcast.topology.store.PlaceBytes;
import io.nearcast.topology.store.StoredMetric;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/**
 * The mode in which every instance holds all places in its heap, read from the compacted topic of
 * accepted places. A value there has the metric, the time that results report for the change and,
 * unless the place is deleted, its record's timestamp (from which its TTL counts) and its content.
 * Each instance expires places by its own clock, so that no place outlives its TTL because its
 * place task is busy or down.
 */
public final class ReplicatedPlaces implements PlaceProvider {

  private final TopologyConfig settings;
  private final Metric metric;
  private final Partitioning partitioning;
  private final Places places;
  private final PlaceBytes codec;

  /** Finds records that a replaced task wrote, so that the live task can write them again. */
  private final ZombieWrites zombies = new ZombieWrites();

  private final Optional<TravelNetwork.RoadIndex> roadIndex;

  public ReplicatedPlaces(TopologyConfig settings, Partitioning partitioning) {
    this.partitioning = partitioning;
    this.settings = settings;
    metric = settings.rules().metric();
    places = new Places(metric, settings.index(), settings.placeTtl());
    codec = new PlaceBytes(metric);
    roadIndex = Optional.ofNullable(settings.network()).map(network -> network.over(places));
  }

  @Override
  public void read(String id, byte @Nullable [] value, long timestamp, long now) {
    if (value == null) {
      places.set(id, /* place= */ null, timestamp, Deadlines.NEVER);
      return;
    }
    BinaryReader in = BinaryReader.value(value);
    StoredMetric.check(in.tag(), metric);
    long time = in.varint();
    Place place = null;
    long deadline = Deadlines.NEVER;
    if (in.hasMore()) {
      long renewed = time + in.varint();
      PlaceMessage.Content content = PlaceMessage.Content.unpack(in);
      deadline = PlaceTable.deadline(renewed, content.ttlMillis(), settings.placeTtl());
      place = deadline > now ? codec.decode(content.bytes()) : null;
    }
    places.set(place == null ? id : place.id(), place, time, deadline);
  }

  @Override
  public void noteWriter(int partition, String key, Headers headers) {
    zombies.saw(partition, key, headers);
  }

  @Override
  public void onLoaded() {
    places.index(); // Builds the spatial index.
  }

  @Override
  public Places places() {
    return places;
  }

  @Override
  public long count() {
    return places.size();
  }

  @Override
  public Optional<TravelNetwork.RoadIndex> roadIndex() {
    return roadIndex;
  }

  @Override
  public TaskPlaces open(ProcessorContext<Object, Object> context) {
    NeighbourSource straight = new TreeSource(places, settings.engine());
    NeighbourSource source =
        roadIndex
            .map(roads -> roads.newSource(straight, settings.engine().regionCacheBytes()))
            .orElse(straight);
    return () -> source;
  }

  @Override
  public List<StoreBuilder<?>> stores() {
    return List.of(
        JournaledTable.builder(PlaceDistribution.Replicated.STORE, PlaceEntry.INDEX_KINDS),
        CommitHook.builder(Nodes.PLACE_COMMITS));
  }

  @Override
  public KeyValueTable keyValueTable(ProcessorContext<Object, Object> context) {
    return new JournaledTable(
        new JournalWriter(
            context,
            PlaceDistribution.Replicated.STORE,
            Nodes.PLACE_COMMITS,
            settings.checkpointsEvery()));
  }

  @Override
  public void addSinks(Topology topology) {
    String accepted = settings.topics().accepted();
    SourcesAndSinks.addSink(
        topology, Nodes.PLACES_TO_GLOBAL, accepted, partitioning.byKey(), Nodes.PLACES);
    // The user tasks announce there which road network they run on.
    SourcesAndSinks.addSink(
        topology, Nodes.USERS_TO_GLOBAL, accepted, partitioning.byKey(), Nodes.USERS);
  }

  @Override
  public PlaceSink sink(ProcessorContext<Object, Object> context) {
    return new ReplicatedSink(context, metric, zombies);
  }
}
