package io.nearcast.topology.users;

import io.nearcast.formats.Times;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.routing.UserCommand;
import java.util.Optional;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;

/** If users are places too, forwards their accepted positions and leaves to the place tasks. */
final class UsersAsPlaces {
  private final ProcessorContext<Object, Object> context;
  private final Optional<PlaceSource> source;

  /** This task is the origin, because it sends all records of one user, in order. */
  private final long origin;

  UsersAsPlaces(TopologyConfig settings, ProcessorContext<Object, Object> context) {
    this.context = context;
    source = settings.inputs().usersAsPlaces();
    origin = RecordVersion.origin(settings.topics().routed(), context.taskId().partition());
  }

  void moved(UserCommand.Move move) {
    if (move.asPlace() != null) {
      send(
          move.user(),
          new RecordVersion(move.version().time(), move.version().timestamp(), origin),
          move.asPlace());
    }
  }

  void left(String user, RecordVersion leave) {
    // An erasure, which is a deletion for privacy, is marked by a special offset.
    RecordVersion version =
        leave.isErasure()
            ? new RecordVersion(leave.time(), leave.timestamp(), origin, RecordVersion.ERASURE)
            : new RecordVersion(Times.NONE, leave.timestamp(), origin);
    send(user, version, null);
  }

  void expired(String user, long time) {
    send(user, new RecordVersion(Times.NONE, time, origin), null);
  }

  private void send(String user, RecordVersion version, PlaceMessage.@Nullable Content content) {
    if (source.isPresent()) {
      String id = source.get().idPrefix() + user;
      Nodes.send(
          context,
          Nodes.USERS_TO_PLACES,
          id,
          new PlaceMessage.Change(id, version, content).encode());
    }
  }
}
