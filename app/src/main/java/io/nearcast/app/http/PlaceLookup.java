package io.nearcast.app.http;

import io.nearcast.app.streams.BlockingReplies;
import io.nearcast.app.streams.UserViews;
import io.nearcast.engine.local.OneOffSearch;
import io.nearcast.engine.paged.Page;
import io.nearcast.index.Box;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.index.search.MapOverview;
import io.nearcast.topology.NearcastTopology;
import io.nearcast.topology.sharded.ShardedPlaces;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * How the HTTP routes read places: from this instance's heap, or with sharding from other
 * instances.
 */
interface PlaceLookup {
  List<Neighbour> find(Point from, int k, Search search);

  Optional<Place> get(String id);

  /** Up to so many of the places in a view, for the map. */
  MapOverview.Sample sample(Box view, int most);

  /** Runs a check on all places. It finds nothing with sharding, where no instance has them all. */
  List<String> warnings(Function<Collection<Place>, List<String>> check);

  /** Every instance holds all places. */
  record Local(NearcastTopology topology) implements PlaceLookup {
    @Override
    public List<Neighbour> find(Point from, int k, Search search) {
      return OneOffSearch.find(topology.places(), from, k, search);
    }

    @Override
    public Optional<Place> get(String id) {
      return topology.places().read(index -> Optional.ofNullable(index.get(id)));
    }

    @Override
    public MapOverview.Sample sample(Box view, int most) {
      return topology.places().read(index -> MapOverview.sample(index, view, most));
    }

    @Override
    public List<String> warnings(Function<Collection<Place>, List<String>> check) {
      return check.apply(OneOffSearch.copy(topology.places()));
    }
  }

  /** Pages of places are requested through Kafka, and come back on the views topic. */
  record Remote(
      ShardedPlaces places, UserViews views, Consumer<ProducerRecord<byte[], byte[]>> sender)
      implements PlaceLookup {
    @Override
    public List<Neighbour> find(Point from, int k, Search search) {
      return places.find(from, k, search, ids -> fetch(ids, places::request));
    }

    @Override
    public Optional<Place> get(String id) {
      return Optional.ofNullable(fetch(List.of(id), places::requestPlace).get(0).places().get(id));
    }

    @Override
    public MapOverview.Sample sample(Box view, int most) {
      return places.sample(view, most, ids -> fetch(ids, places::request));
    }

    @Override
    public List<String> warnings(Function<Collection<Place>, List<String>> check) {
      return List.of();
    }

    private List<Page> fetch(
        List<String> ids, BiFunction<String, Long, ProducerRecord<byte[], byte[]>> request) {
      try (BlockingReplies answers = new BlockingReplies(views, ShardedPlaces.VIEW_KEY)) {
        ids.forEach(id -> sender.accept(request.apply(id, answers.request())));
        return ids.stream()
            .map(
                id ->
                    places.decode(answers.next("an instance that holds some of the places").json()))
            .toList();
      }
    }
  }
}
