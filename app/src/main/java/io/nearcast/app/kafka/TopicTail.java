package io.nearcast.app.kafka;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A thread that reads a topic from near its end, until it is closed or no longer wanted. */
public final class TopicTail implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TopicTail.class);
  private static final Duration POLL = Duration.ofMillis(200);

  private final Thread thread;
  private final CountDownLatch positioned = new CountDownLatch(1);
  private volatile boolean closed;

  /** Starts reading {@code backlog} records before the end of each partition. */
  public TopicTail(
      Cluster cluster,
      String topic,
      int backlog,
      BooleanSupplier keepReading,
      Consumer<ConsumerRecord<byte[], byte[]>> sink) {
    thread =
        new Thread(
            () -> read(cluster, topic, backlog, keepReading, sink), "nearcast-tail-" + topic);
    thread.setDaemon(true);
    thread.start();
  }

  private void read(
      Cluster cluster,
      String topic,
      int backlog,
      BooleanSupplier keepReading,
      Consumer<ConsumerRecord<byte[], byte[]>> sink) {
    try (KafkaConsumer<byte[], byte[]> consumer = cluster.consumer()) {
      List<TopicPartition> partitions =
          consumer.partitionsFor(topic).stream()
              .map(info -> new TopicPartition(topic, info.partition()))
              .toList();
      consumer.assign(partitions);
      consumer
          .endOffsets(partitions)
          .forEach((partition, end) -> consumer.seek(partition, Math.max(0, end - backlog)));
      positioned.countDown();
      while (!closed && keepReading.getAsBoolean()) {
        consumer.poll(POLL).forEach(sink);
      }
    } catch (KafkaException | IllegalStateException e) {
      if (!closed && !(e instanceof InterruptException)) {
        LOG.warn("Stopped reading {} for the HTTP routes", topic, e);
      }
    }
  }

  public boolean isRunning() {
    return thread.isAlive();
  }

  /** Waits for the initial seek, after which no new record is missed. False means a timeout. */
  public boolean awaitPositioned(Duration time) throws InterruptedException {
    return positioned.await(time.toMillis(), TimeUnit.MILLISECONDS);
  }

  @Override
  public void close() {
    closed = true;
  }
}
