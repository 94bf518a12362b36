package io.nearcast.topology.users;

import io.nearcast.formats.Times;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.Command;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.Stamp;
import java.util.Optional;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;

/**
 * Where each user is a place too: tells the registries of the positions that count, and of leaves.
 */
final class UsersAsPlaces {
  private final ProcessorContext<Object, Object> context;
  private final Optional<PlaceSource> source;

  /** All records for one user come from this task, in order. */
  private final long origin;

  UsersAsPlaces(TopologyConfig settings, ProcessorContext<Object, Object> context) {
    this.context = context;
    source = settings.inputs().usersAsPlaces();
    origin = Stamp.origin(settings.topics().routed(), context.taskId().partition());
  }

  void moved(Command.Move move) {
    if (move.asPlace() != null) {
      send(
          move.user(),
          new Stamp(move.stamp().time(), move.stamp().timestamp(), origin, Stamp.NO_OFFSET),
          move.asPlace());
    }
  }

  void left(String user, Stamp leave) {
    send(
        user,
        new Stamp(
            Times.NONE,
            leave.timestamp(),
            origin,
            leave.isErasure() ? Stamp.ERASURE : Stamp.NO_OFFSET),
        null);
  }

  void expired(String user, long time) {
    send(user, new Stamp(Times.NONE, time, origin, Stamp.NO_OFFSET), null);
  }

  private void send(String user, Stamp stamp, PlaceMessage.@Nullable Content content) {
    if (source.isPresent()) {
      String id = source.get().idPrefix() + user;
      Nodes.send(
          context, Nodes.USER_REPORTS, id, new PlaceMessage.Change(id, stamp, content).encode());
    }
  }
}
