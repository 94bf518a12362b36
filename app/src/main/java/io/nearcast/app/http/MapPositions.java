package io.nearcast.app.http;

import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.TopicTail;
import io.nearcast.engine.Position;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.PositionDecoder;
import io.nearcast.topology.config.TopicReader;
import io.nearcast.topology.config.TopologyConfig;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** The latest position of every user, read from the positions topic while a live map is open. */
final class MapPositions implements AutoCloseable {
  private static final int MAX_USERS = 200_000;
  private static final int BACKLOG_PER_PARTITION = 20_000;
  private static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final Cluster cluster;
  private final TopicReader reader;
  private final PositionDecoder decoder;
  private final Map<String, Position> latest = new ConcurrentHashMap<>();
  private volatile long lastWanted;
  private @Nullable TopicTail tail;

  MapPositions(Cluster cluster, TopologyConfig settings) {
    this.cluster = cluster;
    reader = settings.inputs().positionsReader();
    decoder = settings.inputs().positionDecoder();
  }

  synchronized Collection<Position> positions() {
    lastWanted = System.nanoTime();
    if (tail == null || !tail.isRunning()) {
      latest.clear();
      tail =
          new TopicTail(
              cluster,
              cluster.topics().positions(),
              BACKLOG_PER_PARTITION,
              () -> System.nanoTime() - lastWanted < IDLE_NANOS,
              this::take);
    }
    return latest.values();
  }

  private void take(ConsumerRecord<byte[], byte[]> record) {
    try {
      Ids.Key key = reader.key(record.key(), record.headers());
      byte[] value = reader.value(record.value(), record.headers());
      if (value == null) {
        latest.remove(Ids.of(key));
      } else {
        decoder.decode(key, value, record.timestamp(), System.currentTimeMillis(), this::keep);
      }
    } catch (BadRecord | CancellationException e) {
      // The processor reports bad records, so the map can skip them.
    }
  }

  private void keep(Position position) {
    if (latest.size() < MAX_USERS || latest.containsKey(position.user())) {
      latest.merge(position.user(), position, (was, now) -> now.time() >= was.time() ? now : was);
    }
  }

  @Override
  public synchronized void close() {
    if (tail != null) {
      tail.close();
    }
  }
}
