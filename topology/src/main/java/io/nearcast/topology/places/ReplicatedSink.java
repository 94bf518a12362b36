package io.nearcast.topology.places;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.index.Metric;
import io.nearcast.topology.config.StreamsSettings;
import io.nearcast.topology.routing.ErasureNotice;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.StoredMetric;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/**
 * Writes accepted places to the global topic, for {@link ReplicatedPlaces}. A place's address is
 * the bytes that {@link #put} returns, which the place table stores and passes back in later calls.
 *
 * <p>Without transactions, a zombie task may still write to the topic after it has been replaced.
 * So each record then names its writer, and the address is the record's whole value. The live task
 * writes that value again when {@link ZombieWrites} sees another task's record for the id.
 */
final class ReplicatedSink implements PlaceSink {
  private static final byte[] NO_ADDRESS = {};

  private final ProcessorContext<Object, Object> context;
  private final Metric metric;

  /** Null under exactly-once, where Kafka fences zombies. */
  private final ZombieWrites.@Nullable Writer writer;

  ReplicatedSink(ProcessorContext<Object, Object> context, Metric metric, ZombieWrites zombies) {
    this.context = context;
    this.metric = metric;
    writer =
        StreamsSettings.isExactlyOnce(context.appConfigs())
            ? null
            : zombies.open(context.taskId().partition());
  }

  @Override
  public byte[] put(
      String id, RecordVersion version, PlaceMessage.Content content, byte @Nullable [] address) {
    long time = version.resultTime(); // The event time, or without one the record's timestamp.
    byte[] value = content.pack(startValue(time).varint(version.timestamp() - time)).toArray();
    send(id, value);
    return writer == null ? NO_ADDRESS : value;
  }

  /** Writes the time of the deletion first, because a Kafka tombstone cannot carry it. */
  @Override
  public void remove(String id, byte[] address, long time) {
    send(id, startValue(time).toArray());
    send(id, null);
  }

  @Override
  public void confirmAbsent(String id) {
    if (writer != null) {
      send(id, null);
    }
  }

  /** An erasure is a deletion for privacy. The notice makes all queries report it at once. */
  @Override
  public void announceErasure(String id) {
    context.forward(ErasureNotice.of(id, context.currentSystemTimeMs()), Nodes.PLACES_TO_GLOBAL);
  }

  @Override
  public void repair(Function<String, byte @Nullable []> addresses, BooleanSupplier pause) {
    for (String id;
        writer != null && !pause.getAsBoolean() && (id = writer.nextOverwritten()) != null; ) {
      byte[] value = addresses.apply(id);
      if (value == null || value.length > 0) { // Skip NO_ADDRESS, stored under exactly-once.
        send(id, value);
      }
    }
  }

  @Override
  public void close() {
    if (writer != null) {
      writer.close();
    }
  }

  private BinaryWriter startValue(long time) {
    return BinaryWriter.value().tag(StoredMetric.code(metric)).varint(time);
  }

  private void send(String id, byte @Nullable [] value) {
    Record<byte[], byte[]> record =
        new Record<>(id.getBytes(UTF_8), value, context.currentSystemTimeMs());
    if (writer != null) {
      writer.sign(record.headers());
    }
    context.forward(record, Nodes.PLACES_TO_GLOBAL);
  }
}
