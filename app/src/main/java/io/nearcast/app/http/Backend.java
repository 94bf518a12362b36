package io.nearcast.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.access.AccessSettings;
import io.nearcast.app.access.HttpError;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.streams.LiveStreams;
import io.nearcast.app.streams.Mailbox;
import io.nearcast.app.streams.UserViews;
import io.nearcast.engine.Position;
import io.nearcast.engine.local.OneOffSearch;
import io.nearcast.engine.paged.Page;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.index.search.Overview;
import io.nearcast.topology.NearcastTopology;
import io.nearcast.topology.TopologySettings;
import io.nearcast.topology.routing.Command;
import io.nearcast.topology.routing.Partitioning;
import io.nearcast.topology.routing.Router;
import io.nearcast.topology.routing.TopicReader;
import io.nearcast.topology.sharded.ShardedPlaces;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/** What the routes need of a processor that has started. */
public final class Backend implements AutoCloseable {
  static final String UNCONFIRMED = "Kafka did not confirm the write; it may still arrive";

  private static final Duration SEND_TIMEOUT = Duration.ofSeconds(10);

  final TopologySettings settings;
  final NearcastTopology nearcast;
  final UserViews views;
  final LiveStreams streams;
  final PositionTap tap;

  final Scenery scenery;

  private final KafkaProducer<byte[], byte[]> producer;

  /** For the demo: where to look first, roads to draw, and the simulator's ear. */
  public record Scenery(@Nullable Box focus, List<List<Point>> roads, Consumer<Position> onPosted) {
    public static final Scenery NONE = new Scenery(null, List.of(), position -> {});
  }

  /** Values for a topic, each under its key. */
  record Batch(String topic, List<String> keys, List<byte @Nullable []> values) {
    List<ProducerRecord<byte[], byte[]>> records() {
      return IntStream.range(0, keys.size())
          .mapToObj(i -> TopicReader.record(topic, null, keys.get(i), values.get(i)))
          .toList();
    }
  }

  public Backend(
      Cluster cluster,
      TopologySettings settings,
      NearcastTopology nearcast,
      Scenery scenery,
      AccessSettings access) {
    this.scenery = scenery;
    this.settings = settings;
    this.nearcast = nearcast;
    producer =
        cluster.producer(
            Map.of(
                ProducerConfig.LINGER_MS_CONFIG,
                0,
                ProducerConfig.MAX_BLOCK_MS_CONFIG,
                (int) SEND_TIMEOUT.toMillis()));
    views = new UserViews(cluster, this::ask);
    streams = new LiveStreams(views, access);
    tap = new PositionTap(cluster, settings);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A request that is lost times out.
  private void ask(Command.Look look) {
    producer.send(nearcast.look(look));
  }

  public int openStreams() {
    return streams.size();
  }

  List<Neighbour> find(Point from, int k, Search search) {
    return nearcast
        .sharded()
        .map(pages -> pages.find(from, k, search, ids -> fetch(pages, ids)))
        .orElseGet(() -> OneOffSearch.find(nearcast.places(), from, k, search));
  }

  /** None with sharded places, which no instance has all of. */
  List<String> warnings(Function<Collection<Place>, List<String>> check) {
    return nearcast.sharded().isPresent()
        ? List.of()
        : check.apply(OneOffSearch.copy(nearcast.places()));
  }

  TravelNetwork.Trips trips() {
    return nearcast
        .supply()
        .trips()
        .orElseThrow(() -> new IllegalArgumentException(TravelNetwork.MISSING));
  }

  Overview.Sample sample(Box view, int most) {
    return nearcast
        .sharded()
        .map(pages -> pages.sample(view, most, ids -> fetch(pages, ids)))
        .orElseGet(() -> nearcast.places().read(index -> Overview.sample(index, view, most)));
  }

  Optional<Place> place(String id) {
    return nearcast
        .sharded()
        .map(
            pages ->
                Optional.ofNullable(
                    fetch(pages, List.of(id), pages::requestPlace).get(0).places().get(id)))
        .orElseGet(() -> nearcast.places().read(index -> Optional.ofNullable(index.get(id))));
  }

  private List<Page> fetch(ShardedPlaces sharded, List<String> ids) {
    return fetch(sharded, ids, sharded::request);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A request that is lost times out.
  private List<Page> fetch(
      ShardedPlaces sharded,
      List<String> ids,
      BiFunction<String, Long, ProducerRecord<byte[], byte[]>> request) {
    try (Mailbox answers = new Mailbox(views, ShardedPlaces.VIEW_KEY)) {
      for (String id : ids) {
        producer.send(request.apply(id, answers.request()));
      }
      List<Page> pages = new ArrayList<>();
      while (pages.size() < ids.size()) {
        pages.add(sharded.decode(answers.next("an instance that holds some of the places").json()));
      }
      return pages;
    }
  }

  Metric metric() {
    return settings.rules().metric();
  }

  /** The settings, unless that topic carries a feed. */
  TopologySettings takingOwnRecords(boolean places) {
    if (!settings.takesOwnRecords(places)) {
      throw new HttpError(
          409,
          "this topic carries another system's feed ("
              + (places ? "--place-format" : "--position-format")
              + "), so write there");
    }
    return settings;
  }

  /**
   * A tombstone for each partition, since compaction removes only the records of a tombstone's own.
   * That in the key's usual partition is the erasure, so that what is written there later follows
   * it.
   */
  List<ProducerRecord<byte[], byte[]>> erasure(String topic, String key) {
    try {
      int partitions = producer.partitionsFor(topic).size();
      List<ProducerRecord<byte[], byte[]>> tombstones =
          IntStream.range(0, partitions)
              .mapToObj(partition -> TopicReader.record(topic, partition, key, null))
              .toList();
      tombstones
          .get(new Partitioning(partitions).of(key.getBytes(UTF_8)))
          .headers()
          .add(Router.ERASE_HEADER, new byte[] {'1'});
      return tombstones;
    } catch (KafkaException e) {
      throw new HttpError(503, "Kafka does not answer");
    }
  }

  /** Completes once Kafka has them all, or fails with an {@link HttpError}. */
  @SuppressWarnings("FutureReturnValueIgnored") // The callback hears of a failure.
  CompletableFuture<Void> write(List<ProducerRecord<byte[], byte[]>> records) {
    CompletableFuture<Void> all = new CompletableFuture<>();
    AtomicInteger left = new AtomicInteger(records.size() + 1);
    Callback written =
        (where, failure) -> {
          if (failure != null) {
            all.completeExceptionally(failure);
          } else if (left.decrementAndGet() == 0) {
            all.complete(null);
          }
        };
    try {
      // It stops at a failure, so that a cluster that is away costs one wait, not one a record.
      for (int i = 0; i < records.size() && !all.isDone(); i++) {
        producer.send(records.get(i), written);
      }
      written.onCompletion(null, null);
    } catch (KafkaException | IllegalStateException e) {
      all.completeExceptionally(e);
    }
    return all.orTimeout(SEND_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
        .exceptionally(
            failure -> {
              throw new HttpError(503, UNCONFIRMED);
            });
  }

  @Override
  public void close() {
    tap.close();
    streams.close();
    views.close();
    producer.close(Duration.ofSeconds(2));
  }
}
