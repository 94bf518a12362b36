package io.nearcast.app.service;

import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.app.terminal.Logs;
import java.time.Duration;
import java.util.Properties;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.InvalidTxnStateException;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.jspecify.annotations.Nullable;

/** Runs a topology in Kafka Streams, and remembers the fatal error if there is one. */
public final class StreamsRunner implements AutoCloseable {
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(30);
  private static final long CAUSE_TIMEOUT_SECONDS = 10;

  private final KafkaStreams streams;
  private final AtomicReference<@Nullable Throwable> fatal = new AtomicReference<>();
  private final CountDownLatch startEnded = new CountDownLatch(1);
  private volatile boolean started;
  private volatile boolean closing;

  public StreamsRunner(Topology topology, Properties config) {
    try {
      streams = new KafkaStreams(topology, config);
    } catch (ConfigException e) {
      throw new IllegalArgumentException("--kafka-config: " + e.getMessage(), e);
    }
    streams.setUncaughtExceptionHandler(
        e -> {
          if (isLostTransaction(e)) {
            return StreamThreadExceptionResponse.REPLACE_THREAD;
          }
          fatal.compareAndSet(null, e);
          Logs.quiet();
          return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        });
  }

  /**
   * After a broker's crash, a producer may find its transaction in an unexpected state. Kafka
   * Streams treats that as fatal, but a new thread can continue from the last commit.
   */
  private static boolean isLostTransaction(@Nullable Throwable e) {
    return e != null && (e instanceof InvalidTxnStateException || isLostTransaction(e.getCause()));
  }

  /** Starts in the background, as KafkaStreams.start blocks until the places are restored. */
  public void start() {
    Thread starter =
        new Thread(
            () -> {
              try {
                streams.start();
                started = true;
              } catch (RuntimeException | Error e) {
                if (!closing) {
                  fatal.compareAndSet(null, e);
                }
              } finally {
                startEnded.countDown();
              }
            },
            "nearcast-start");
    starter.setDaemon(true);
    starter.start();
  }

  boolean hasReadGlobalTopic() {
    return started;
  }

  /** Whether this instance's tasks are restored and running. */
  public boolean isReady() {
    return streams.state() == KafkaStreams.State.RUNNING;
  }

  public boolean isAlive() {
    return fatal.get() == null && (closing || !streams.state().hasStartedOrFinishedShuttingDown());
  }

  public void throwIfDead() {
    if (!isAlive()) {
      Throwable cause = awaitCause();
      throw new Failure(
          "the processor stopped: "
              + (cause == null
                  ? "one of its threads died (--verbose shows why)"
                  : Console.explain(cause)),
          cause);
    }
  }

  /** A start that fails changes the state of Streams a moment before it throws the cause. */
  private @Nullable Throwable awaitCause() {
    try {
      if (fatal.get() == null && !startEnded.await(CAUSE_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        return null;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return fatal.get();
  }

  KafkaStreams streams() {
    return streams;
  }

  /** Leaves the group, so that other instances take over without waiting for a timeout. */
  @Override
  public void close() {
    closing = true;
    Logs.quiet();
    streams.close(
        CloseOptions.timeout(CLOSE_TIMEOUT)
            .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
  }
}
