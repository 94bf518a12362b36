package io.nearcast.app.broker;

import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.common.errors.BrokerIdNotRegisteredException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.apache.kafka.common.utils.Time;

/**
 * Starts the controller alone, and unregisters the embedded broker that did not shut down cleanly.
 *
 * <p>Otherwise the new broker first acts on the old one's leadership, and is then fenced. At that
 * moment Kafka 4.4.0 treats the partitions as deleted, and drops the markers of any transaction
 * that it is finishing (KAFKA-20734). Those partitions would then block read_committed readers
 * forever.
 */
final class BrokerRecovery {
  private static final Duration MAX_METADATA_LOAD = Duration.ofMinutes(1);
  private static final Duration RETRY_BACKOFF = Duration.ofMillis(100);

  private BrokerRecovery() {}

  /** The settings must make the node a controller alone, which listens at the address. */
  static void unregisterKilledBroker(Map<String, String> settings, String address, int node) {
    KafkaRaftServer controller = new KafkaRaftServer(new KafkaConfig(settings, false), Time.SYSTEM);
    try {
      controller.startup();
      unregisterOnceLoaded(address, node);
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    } catch (ExecutionException | RuntimeException e) {
      if (!(e.getCause() instanceof BrokerIdNotRegisteredException)) {
        throw new Failure(
            "the embedded broker did not recover its data folder: " + Console.explain(e), e);
      }
    } finally {
      controller.shutdown();
      controller.awaitShutdown();
    }
  }

  /**
   * A controller listens before it has loaded its metadata, and until then says that it supports no
   * version. An admin client takes that answer as final, so each attempt needs a new one.
   */
  private static void unregisterOnceLoaded(String address, int node)
      throws ExecutionException, InterruptedException {
    long deadline = System.nanoTime() + MAX_METADATA_LOAD.toNanos();
    while (true) {
      try (Admin admin =
          Admin.create(
              Map.<String, Object>of(AdminClientConfig.BOOTSTRAP_CONTROLLERS_CONFIG, address))) {
        admin.unregisterBroker(node).all().get();
        return;
      } catch (ExecutionException e) {
        if (!(e.getCause() instanceof UnsupportedVersionException)
            || System.nanoTime() - deadline > 0) {
          throw e;
        }
      }
      Thread.sleep(RETRY_BACKOFF.toMillis());
    }
  }
}
