package io.nearcast.app.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.engine.Position;
import io.nearcast.files.loading.PositionTable;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.PositionCodec;
import io.nearcast.formats.Times;
import io.nearcast.index.Metric;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.TopicReader;
import io.nearcast.topology.routing.Router;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** Writes to the input topics. Records are stamped with the clock; event time is in the value. */
public final class Sender implements AutoCloseable {
  private final KafkaProducer<byte[], byte[]> producer;
  private final TopicNames topics;
  private final Metric metric;
  private final AtomicReference<@Nullable Exception> firstFailure = new AtomicReference<>();

  public Sender(Cluster cluster, Metric metric) {
    producer =
        cluster.producer(
            Map.of(
                ProducerConfig.BATCH_SIZE_CONFIG,
                128 << 10,
                ProducerConfig.LINGER_MS_CONFIG,
                25,
                ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG,
                60_000));
    topics = cluster.topics();
    this.metric = metric;
  }

  public void position(Position position) {
    position(position, /* accuracy= */ Double.NaN);
  }

  /** Sends a position. A user's leaving is a tombstone, so its time goes in a header. */
  public void position(Position position, double accuracy) {
    boolean leaves = PositionTable.isLeave(position);
    byte[] value = leaves ? null : PositionCodec.encode(position, accuracy, metric);
    ProducerRecord<byte[], byte[]> record =
        TopicReader.record(topics.positions(), /* partition= */ null, position.user(), value);
    if (leaves && position.time() != Times.NONE) {
      record.headers().add(Router.TIME_HEADER, Long.toString(position.time()).getBytes(UTF_8));
    }
    send(record);
  }

  public void place(PlaceRecord place) {
    send(topics.places(), place.id(), place.encode(metric));
  }

  public void send(String topic, String key, byte @Nullable [] value) {
    send(TopicReader.record(topic, /* partition= */ null, key, value));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback keeps the failure.
  private void send(ProducerRecord<byte[], byte[]> record) {
    check();
    producer.send(
        record,
        (metadata, failure) -> {
          if (failure != null) {
            firstFailure.compareAndSet(null, failure);
          }
        });
  }

  /** Returns once Kafka has every record, and throws if it refused one. */
  public void flush() {
    producer.flush();
    check();
  }

  private void check() {
    Exception failure = firstFailure.get();
    if (failure != null) {
      throw new Failure("Kafka did not take a record: " + Console.explain(failure), failure);
    }
  }

  @Override
  public void close() {
    try {
      if (firstFailure.get() == null) {
        flush();
      }
    } finally {
      producer.close(Duration.ZERO);
    }
  }
}
