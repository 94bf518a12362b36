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

/** Announces which road network a user task has, and drops travel queries if it has none. */
final class TaskNetwork {
  private static final Logger LOG = LoggerFactory.getLogger(TaskNetwork.class);

  private final long fingerprint;
  private final NetworkAnnouncements announcements;
  private final ProcessorContext<Object, Object> context;
  private boolean announced;
  private boolean warned;

  TaskNetwork(
      TopologyConfig settings,
      NetworkAnnouncements announcements,
      ProcessorContext<Object, Object> context) {
    fingerprint = settings.networkFingerprint();
    this.announcements = announcements;
    this.context = context;
  }

  void tick(long now) {
    if (!announced) {
      announcements
          .announcement(context.taskId().partition(), fingerprint, now)
          .ifPresent(
              record -> {
                context.forward(record, Nodes.USERS_TO_GLOBAL);
                announced = true;
              });
    }
  }

  /** Without a road network, travel queries are left out and so end. They remain stored. */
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
