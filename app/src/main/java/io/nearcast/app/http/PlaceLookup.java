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

/** Reads places for the HTTP routes: from the local heap, or with sharding from any instance. */
interface PlaceLookup {
  List<Neighbour> find(Point from, int k, Search search);

  Optional<Place> get(String id);

  /** Returns at most {@code limit} of the places in the box, for the live map. */
  MapOverview.Sample sample(Box view, int limit);

  /** Passes on at least the places that meet one of the boxes, or with no box all, maybe twice. */
  void scan(List<Box> boxes, Consumer<Place> sink);

  /** Runs a check on all places. With sharding no instance has them all, so it is skipped. */
  List<String> warnings(Function<Collection<Place>, List<String>> check);

  /** The lookup without sharding, where every instance holds all places. */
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
    public MapOverview.Sample sample(Box view, int limit) {
      return topology.places().read(index -> MapOverview.sample(index, view, limit));
    }

    @Override
    public void scan(List<Box> boxes, Consumer<Place> sink) {
      (boxes.isEmpty()
              ? OneOffSearch.copy(topology.places())
              : OneOffSearch.copyAround(topology.places(), boxes))
          .forEach(sink);
    }

    @Override
    public List<String> warnings(Function<Collection<Place>, List<String>> check) {
      return check.apply(OneOffSearch.copy(topology.places()));
    }
  }

  /** The lookup with sharding. Pages are requested through Kafka, and arrive on the views topic. */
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
    public MapOverview.Sample sample(Box view, int limit) {
      return places.sample(view, limit, ids -> fetch(ids, places::request));
    }

    @Override
    public List<String> warnings(Function<Collection<Place>, List<String>> check) {
      return List.of();
    }

    @Override
    public void scan(List<Box> boxes, Consumer<Place> sink) {
      places.scan(boxes, ids -> fetch(ids, places::request), sink);
    }

    private List<Page> fetch(
        List<String> ids, BiFunction<String, Long, ProducerRecord<byte[], byte[]>> request) {
      try (BlockingReplies replies = new BlockingReplies(views, ShardedPlaces.VIEW_KEY)) {
        ids.forEach(id -> sender.accept(request.apply(id, replies.requestId())));
        String awaited = "an instance that holds some of the places";
        return ids.stream().map(id -> places.decode(replies.next(awaited).json())).toList();
      }
    }
  }
}
