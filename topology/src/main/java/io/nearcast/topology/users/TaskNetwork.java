package io.nearcast.topology.users;

import io.nearcast.engine.Query;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.formats.BadRecord;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.progress.NetworkAnnouncements;
import io.nearcast.topology.routing.Nodes;
import java.util.List;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a task does about its instance's road network, or the lack of one. */
final class TaskNetwork {
  private static final Logger LOG = LoggerFactory.getLogger(TaskNetwork.class);

  private final long fingerprint;
  private final NetworkAnnouncements roll;
  private final ProcessorContext<Object, Object> context;
  private boolean announced;
  private boolean warned;

  TaskNetwork(
      TopologyConfig settings,
      NetworkAnnouncements roll,
      ProcessorContext<Object, Object> context) {
    fingerprint = settings.networkFingerprint();
    this.roll = roll;
    this.context = context;
  }

  void tick(long now) {
    if (!announced) {
      roll.announcement(context.taskId().partition(), fingerprint, now)
          .ifPresent(
              record -> {
                context.forward(record, Nodes.USERS_TO_ALL);
                announced = true;
              });
    }
  }

  /** Travel queries that were taken with a network stay stored, but without one they end. */
  @Nullable List<Query> answerable(String user, @Nullable List<Query> queries) {
    if (fingerprint != 0
        || queries == null
        || queries.stream().allMatch(query -> query.travel() == null)) {
      return queries;
    }
    if (!warned) {
      warned = true;
      LOG.warn(
          "The travel queries of {} and perhaps of other users have ended, since {}",
          BadRecord.quote(user),
          TravelNetwork.MISSING);
    }
    return queries.stream().filter(query -> query.travel() == null).toList();
  }
}
