package io.nearcast.bench.harness;

import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Sender;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.Times;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/** Fills the input topics with a scenario's backlog, and tells how much of it is done. */
public final class CityTopics {
  private CityTopics() {}

  public static void sendPlaces(Cluster cluster, Stream<Place> places) {
    cluster.ensure(cluster.topics().places(), cluster.topics().positions());
    try (Sender sender = new Sender(cluster, Metric.GEO)) {
      places.forEach(place -> sender.place(PlaceRecord.of(place, Times.NONE)));
    }
  }

  public static void sendPositions(Cluster cluster, Scenario city, long count) {
    try (Sender sender = new Sender(cluster, Metric.GEO)) {
      Traffic traffic = city.traffic();
      for (long i = 0; i < count; i++) {
        sender.position(
            traffic.nextPosition(
                (int) (i % city.users()), 1_700_000_000_000L + i / city.users() * 1000));
      }
    }
  }

  /** The sum of a group's committed offsets in a topic. */
  public static long committed(Admin admin, String group, String topic) {
    Map<TopicPartition, OffsetAndMetadata> offsets =
        admin
            .listConsumerGroupOffsets(group)
            .partitionsToOffsetAndMetadata()
            .toCompletionStage()
            .toCompletableFuture()
            .exceptionally(notYet -> Map.of())
            .join();
    return offsets.entrySet().stream()
        .filter(entry -> entry.getKey().topic().equals(topic))
        .mapToLong(entry -> entry.getValue().offset())
        .sum();
  }

  /** The positions a second while the count of those that are done goes from 30% to 80% of all. */
  public static double rate(LongSupplier done, long all) {
    Child.waitUntil(() -> done.getAsLong() >= 0.3 * all);
    long first = done.getAsLong();
    long start = System.nanoTime();
    Child.waitUntil(() -> done.getAsLong() >= 0.8 * all);
    return (done.getAsLong() - first) * 1e9 / (System.nanoTime() - start);
  }
}
