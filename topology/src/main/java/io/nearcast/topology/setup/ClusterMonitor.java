package io.nearcast.topology.setup;

import io.nearcast.topology.SetupException;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.places.PlaceProvider;
import io.nearcast.topology.progress.CallStack;
import io.nearcast.topology.progress.Progress;
import io.nearcast.topology.progress.ProgressMonitor;
import io.nearcast.topology.routing.Guarantee;
import io.nearcast.topology.store.HashStore;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.streams.StreamsConfig;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ties a topology to the cluster that it runs on. Streams opens the global store before any task,
 * and closes it last, so that store's life is when the start is checked and the progress watched.
 */
public final class ClusterMonitor implements HashStore.Listener {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterMonitor.class);
  private static final long STARTING_STEP_MILLIS = 50;
  private static final long STEP_MILLIS = 500;

  /** A step takes several requests, so quick ones are only for the end of a start. */
  private static final long FEW_PLACES = 100_000;

  private static final int STEPS_PER_REFRESH = 4;
  private static final int STEPS_PER_CHECK = 20;

  private final TopologyConfig settings;
  private final PlaceProvider supply;
  private final Progress progress;

  public ClusterMonitor(TopologyConfig settings, PlaceProvider supply, Progress progress) {
    this.settings = settings;
    this.supply = supply;
    this.progress = progress;
  }

  private static boolean isOnCluster() {
    return !CallStack.includes("org.apache.kafka.streams.TopologyTestDriver");
  }

  /**
   * For a topology whose topics were not prepared: creates the internal ones that release 0.1 did
   * not have. Streams looks a global store's topic up before it opens the store, so this must
   * listen to an earlier one.
   */
  public static HashStore.Listener creatingTopics(TopologyConfig settings) {
    return new HashStore.Listener() {
      @Override
      public void opening(Map<String, Object> config) {
        if (isOnCluster()) {
          try (KafkaTopicInspector log = new KafkaTopicInspector(config)) {
            String applicationId = String.valueOf(config.get(StreamsConfig.APPLICATION_ID_CONFIG));
            new TopicSetup(log.admin, settings)
                .ensureInternal(applicationId, settings.partitions());
            new TopicChecks(log.admin, settings, applicationId).requireChangelogs();
          }
        }
      }
    };
  }

  @Override
  public void opening(Map<String, Object> config) {
    if (!isOnCluster()) {
      return;
    }
    progress.watch(System::nanoTime);
    String applicationId = String.valueOf(config.get(StreamsConfig.APPLICATION_ID_CONFIG));
    KafkaTopicInspector log = new KafkaTopicInspector(config);
    TopicSetup setup = new TopicSetup(log.admin, settings);
    AssignmentMonitor assignment =
        new AssignmentMonitor(
            new ConsumerGroup(log, applicationId),
            settings.deploymentTopics().readByTasks(),
            progress,
            config);
    RecreatedTopics history;
    try {
      StartChecks checks = new StartChecks(log, applicationId, progress);
      checks.awaitGroup();
      if (Guarantee.isExactlyOnce(config)) {
        checks.awaitTransactions();
      }
      history = new RecreatedTopics(log, settings, applicationId, progress);
      if (!progress.isAbandoned()) {
        history.begin();
        assignment.beforeJoining();
      }
      if (!progress.isAbandoned()) {
        new MissedDeletes(log, settings, applicationId, progress)
            .repair(System.currentTimeMillis());
      }
    } catch (RuntimeException e) {
      log.close();
      progress.abandon();
      throw e;
    }
    LongConsumer occasionally =
        step -> {
          if (step % STEPS_PER_REFRESH == 0) {
            boolean grown = log.refreshPartitions();
            history.check();
            // Before Streams sees new partitions, as it stops if their tasks have no changelog.
            if (grown) {
              grow(setup, applicationId);
            }
          }
          if (step % STEPS_PER_CHECK == 0) {
            assignment.step(System.currentTimeMillis());
            progress.report(
                Progress.Trouble.TOPIC_SETTINGS,
                new TopicChecks(log.admin, settings, applicationId).firstFault());
          }
        };
    Thread watcher = new Thread(() -> watch(log, occasionally), "nearcast-progress");
    watcher.setDaemon(true);
    watcher.start();
  }

  private void grow(TopicSetup setup, String applicationId) {
    try {
      setup.ensureInternal(applicationId, settings.partitions());
    } catch (SetupException e) {
      LOG.error("{}", e.getMessage());
    }
  }

  private void watch(KafkaTopicInspector log, LongConsumer occasionally) {
    ProgressMonitor watch = new ProgressMonitor(log, settings, progress, supply::finish);
    try (log) {
      for (long step = 1; !progress.isAbandoned(); step++) {
        try {
          occasionally.accept(step);
          watch.step(System.currentTimeMillis());
        } catch (KafkaException e) {
          watch.failed(System.currentTimeMillis(), String.valueOf(e.getMessage()));
        }
        LockSupport.parkNanos(
            TimeUnit.MILLISECONDS.toNanos(
                progress.arePlacesLoaded() || watch.placesLeft() > FEW_PLACES
                    ? STEP_MILLIS
                    : STARTING_STEP_MILLIS));
      }
    } catch (RuntimeException | Error e) {
      progress.fail(e);
    }
  }

  @Override
  public void closed() {
    progress.abandon();
  }
}
