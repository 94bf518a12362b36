package io.nearcast.topology.progress;

import io.nearcast.topology.config.StreamsSettings;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.streams.errors.TaskMigratedException;

/**
 * Stops the tasks of a process that was paused, as by SIGSTOP or a long garbage collection, for so
 * long that others may have taken over. Without transactions, Kafka would accept their writes.
 */
public final class PauseDetector {
  private static final long BEAT_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private static final long DEFAULT_SESSION_MILLIS = 45_000;

  private final Progress progress;
  private volatile long beatAt;
  private volatile long pauses;
  private boolean started;

  PauseDetector(Progress progress) {
    this.progress = progress;
  }

  /** Returns a check for a task that is opening. The check throws after any later long pause. */
  Runnable checkFor(Map<String, Object> config) {
    // Only a real cluster is monitored. Under TopologyTestDriver, nobody can take over a task.
    if (!progress.isMonitored() || StreamsSettings.isExactlyOnce(config)) {
      return () -> {};
    }
    // A pause is long once it nears the session timeout, after which Kafka reassigns the tasks.
    long limit = TimeUnit.MILLISECONDS.toNanos(sessionMillis(config)) * 2 / 3;
    start(limit);
    long before = pauses;
    return () -> {
      if ((System.nanoTime() - beatAt > limit || pauses != before) && !progress.isStopping()) {
        throw new TaskMigratedException("This process was paused, and its tasks may have moved");
      }
    };
  }

  private static long sessionMillis(Map<String, Object> config) {
    return StreamsSettings.ofMainConsumer(config, ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG)
        .map(Long::valueOf)
        .orElse(DEFAULT_SESSION_MILLIS);
  }

  private synchronized void start(long limit) {
    if (!started) {
      started = true;
      beatAt = System.nanoTime();
      Thread thread = new Thread(() -> beat(limit), "nearcast-pauses");
      thread.setDaemon(true);
      thread.start();
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only this thread writes.
  private void beat(long limit) {
    while (!progress.isStopping()) {
      LockSupport.parkNanos(BEAT_NANOS);
      long now = System.nanoTime();
      if (now - beatAt > limit) {
        pauses++;
      }
      beatAt = now;
    }
  }
}
