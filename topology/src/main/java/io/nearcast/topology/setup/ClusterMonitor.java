package io.nearcast.topology.setup;

import io.nearcast.topology.SetupException;
import io.nearcast.topology.config.StreamsSettings;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.places.PlaceProvider;
import io.nearcast.topology.progress.CallStack;
import io.nearcast.topology.progress.Progress;
import io.nearcast.topology.progress.ProgressMonitor;
import io.nearcast.topology.store.HashStore;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.streams.StreamsConfig;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Checks the cluster at the start, and then monitors it on a thread of its own. It listens to the
 * global store, because Streams opens that store before any task and closes it last.
 */
public final class ClusterMonitor implements HashStore.Listener {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterMonitor.class);
  private static final long STARTING_STEP_MILLIS = 50;
  private static final long STEP_MILLIS = 500;

  /** A pass costs several requests, so it is frequent only near the end of loading the places. */
  private static final long FEW_PLACES = 300_000;

  private static final int STEPS_PER_REFRESH = 4;
  private static final int STEPS_PER_CHECK = 20;

  private final TopologyConfig settings;
  private final PlaceProvider provider;
  private final Progress progress;

  public ClusterMonitor(TopologyConfig settings, PlaceProvider provider, Progress progress) {
    this.settings = settings;
    this.provider = provider;
    this.progress = progress;
  }

  private static boolean isOnCluster() {
    return !CallStack.includes("org.apache.kafka.streams.TopologyTestDriver");
  }

  /**
   * Returns a listener that creates the internal topics that release 0.1 did not have, for a
   * topology whose topics were not prepared. It needs a store of its own that opens earlier,
   * because Streams looks up a global store's topic before it opens that store.
   */
  public static HashStore.Listener creatingTopics(TopologyConfig settings) {
    return new HashStore.Listener() {
      @Override
      public void opening(Map<String, Object> config) {
        if (isOnCluster()) {
          try (KafkaTopicInspector kafka = new KafkaTopicInspector(config)) {
            String applicationId = String.valueOf(config.get(StreamsConfig.APPLICATION_ID_CONFIG));
            new TopicSetup(kafka.admin, settings)
                .ensureInternal(applicationId, settings.partitions());
            new TopicChecks(kafka.admin, settings, applicationId).requireChangelogs();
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
    progress.startMonitoring(System::nanoTime);
    String applicationId = String.valueOf(config.get(StreamsConfig.APPLICATION_ID_CONFIG));
    KafkaTopicInspector kafka = new KafkaTopicInspector(config);
    TopicSetup setup = new TopicSetup(kafka.admin, settings);
    AssignmentMonitor assignment =
        new AssignmentMonitor(
            new ConsumerGroup(kafka, applicationId),
            settings.deploymentTopics().readByTasks(),
            progress,
            config);
    RecreatedTopics recreated;
    try {
      StartChecks checks = new StartChecks(kafka, applicationId, progress);
      checks.awaitGroup();
      if (StreamsSettings.isExactlyOnce(config)) {
        checks.awaitTransactions();
      }
      recreated = new RecreatedTopics(kafka, settings, applicationId, progress);
      if (!progress.isStopping()) {
        recreated.begin();
        assignment.beforeJoining();
      }
      if (!progress.isStopping()) {
        new MissedDeletes(kafka, settings, applicationId, progress)
            .repair(System.currentTimeMillis());
      }
    } catch (RuntimeException e) {
      kafka.close();
      progress.markStopping();
      throw e;
    }
    LongConsumer occasionally =
        step -> {
          if (step % STEPS_PER_REFRESH == 0) {
            boolean grown = refreshTopics(kafka);
            recreated.check();
            // Grow the changelogs first: Streams stops if a new task has no changelog partition.
            if (grown) {
              grow(setup, applicationId);
            }
          }
          if (step % STEPS_PER_CHECK == 0) {
            assignment.step(System.currentTimeMillis());
            progress.report(
                Progress.Trouble.TOPIC_SETTINGS,
                new TopicChecks(kafka.admin, settings, applicationId).firstFault());
          }
        };
    Thread thread = new Thread(() -> monitor(kafka, occasionally), "nearcast-progress");
    thread.setDaemon(true);
    thread.start();
  }

  /** Reports a topic that is missing, and returns whether a topic has grown. */
  private boolean refreshTopics(KafkaTopicInspector kafka) {
    try {
      boolean grown = kafka.refreshPartitions();
      progress.report(Progress.Trouble.MISSING_TOPIC, null);
      return grown;
    } catch (UnknownTopicOrPartitionException e) {
      progress.report(Progress.Trouble.MISSING_TOPIC, e.getMessage() + ". A restart creates it");
      return false;
    }
  }

  private void grow(TopicSetup setup, String applicationId) {
    try {
      setup.ensureInternal(applicationId, settings.partitions());
    } catch (SetupException e) {
      LOG.error("{}", e.getMessage());
    }
  }

  private void monitor(KafkaTopicInspector kafka, LongConsumer occasionally) {
    ProgressMonitor monitor = new ProgressMonitor(kafka, settings, progress, provider::onLoaded);
    try (kafka) {
      for (long step = 1; !progress.isStopping(); step++) {
        try {
          occasionally.accept(step);
          monitor.step(System.currentTimeMillis());
        } catch (KafkaException e) {
          monitor.stepFailed(System.currentTimeMillis(), String.valueOf(e.getMessage()));
        }
        boolean slow = progress.arePlacesLoaded() || monitor.placesLeft() > FEW_PLACES;
        long millis = slow ? STEP_MILLIS : STARTING_STEP_MILLIS;
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(millis));
      }
    } catch (RuntimeException | Error e) {
      progress.fail(e);
    }
  }

  @Override
  public void closed() {
    progress.markStopping();
  }
}
