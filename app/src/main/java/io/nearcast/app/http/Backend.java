package io.nearcast.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.access.AccessSettings;
import io.nearcast.app.access.HttpError;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.streams.LiveStreams;
import io.nearcast.app.streams.UserViews;
import io.nearcast.engine.Position;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.topology.NearcastTopology;
import io.nearcast.topology.config.TopicReader;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.Partitioning;
import io.nearcast.topology.routing.Router;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/** Gives the HTTP routes access to a running processor: its places, users and input topics. */
public final class Backend implements AutoCloseable {
  static final String UNCONFIRMED = "Kafka did not confirm the write; it may still arrive";

  private static final Duration SEND_TIMEOUT = Duration.ofSeconds(10);

  final TopologyConfig settings;
  final NearcastTopology nearcast;
  final UserViews views;
  final PlaceLookup places;
  final LiveStreams streams;
  final MapPositions mapPositions;

  final DemoScene scene;

  private final KafkaProducer<byte[], byte[]> producer;
  private volatile boolean closed;

  /** What the demo adds: the map's first extent, roads to draw, and a position listener. */
  public record DemoScene(
      @Nullable Box focus, List<List<Point>> roads, Consumer<Position> onPosted) {
    public static final DemoScene NONE = new DemoScene(null, List.of(), position -> {});
  }

  /** Records to write to one topic, as parallel lists of keys and values. */
  record Batch(String topic, List<String> keys, List<byte @Nullable []> values) {
    List<ProducerRecord<byte[], byte[]>> records() {
      return IntStream.range(0, keys.size())
          .mapToObj(
              i -> TopicReader.record(topic, /* partition= */ null, keys.get(i), values.get(i)))
          .toList();
    }
  }

  public Backend(
      Cluster cluster,
      TopologyConfig settings,
      NearcastTopology nearcast,
      DemoScene scene,
      AccessSettings access) {
    this.scene = scene;
    this.settings = settings;
    this.nearcast = nearcast;
    producer =
        cluster.producer(
            Map.of(
                ProducerConfig.LINGER_MS_CONFIG,
                0,
                ProducerConfig.MAX_BLOCK_MS_CONFIG,
                (int) SEND_TIMEOUT.toMillis()));
    views = new UserViews(cluster, request -> sendRequest(nearcast.viewRequest(request)));
    places =
        nearcast
            .sharded()
            .<PlaceLookup>map(sharded -> new PlaceLookup.Remote(sharded, views, this::sendRequest))
            .orElseGet(() -> new PlaceLookup.Local(nearcast));
    streams = new LiveStreams(views, access);
    mapPositions = new MapPositions(cluster, settings);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A request that is lost times out.
  void sendRequest(ProducerRecord<byte[], byte[]> request) {
    producer.send(request);
  }

  boolean isClosed() {
    return closed;
  }

  public int openStreams() {
    return streams.size();
  }

  TravelNetwork.RoadIndex trips() {
    return nearcast
        .placeProvider()
        .roadIndex()
        .orElseThrow(() -> new IllegalArgumentException(TravelNetwork.MISSING));
  }

  Metric metric() {
    return settings.rules().metric();
  }

  /**
   * Returns the settings, or throws a 409 if the topic to write is in another system's format.
   *
   * @param places true for the places topic, false for the positions topic
   */
  TopologyConfig settingsIfWritable(boolean places) {
    if (!settings.inputs().usesNearcastJson(places)) {
      throw new HttpError(
          409,
          "this topic carries another system's feed ("
              + (places ? "--place-format" : "--position-format")
              + "), so write there");
    }
    return settings;
  }

  /**
   * Returns the tombstones that erase a key, overriding all its earlier records. Each partition
   * gets one, because compaction works within a partition. Only the one in the key's default
   * partition has the erase header, so that later records for the key are ordered after it.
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

  /** Sends the records. The future completes once Kafka has them all, or fails with a 503. */
  @SuppressWarnings("FutureReturnValueIgnored") // The callback handles a failure.
  CompletableFuture<Void> write(List<ProducerRecord<byte[], byte[]>> records) {
    CompletableFuture<Void> all = new CompletableFuture<>();
    AtomicInteger pending = new AtomicInteger(records.size() + 1);
    Callback written =
        (metadata, failure) -> {
          if (failure != null) {
            all.completeExceptionally(failure);
          } else if (pending.decrementAndGet() == 0) {
            all.complete(null);
          }
        };
    try {
      // Stop at the first failure, so that an unreachable cluster costs only one timeout.
      for (int i = 0; i < records.size() && !all.isDone(); i++) {
        producer.send(records.get(i), written);
      }
      written.onCompletion(null, null); // Counts off the extra 1, so an empty list completes too.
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
    closed = true;
    mapPositions.close();
    streams.close();
    views.close();
    producer.close(Duration.ofSeconds(2));
  }
}
