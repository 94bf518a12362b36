package io.nearcast.app.streams;

import io.nearcast.app.access.HttpError;
import io.nearcast.topology.routing.ViewRecord;
import java.util.List;

/** The connection of a {@link LiveStream}. No method blocks, and sends never overlap. */
public interface Channel {
  /** Starts the response. {@code sent} runs whenever the channel is ready for the next send. */
  void open(Runnable sent, Runnable broken);

  /** Sends a batch. The first holds the snapshots and a view. An empty one is a heartbeat. */
  void send(List<ViewRecord> records);

  /** Called about twice a second. Returns false once the client is known to be gone. */
  default boolean checkAlive(long now) {
    return true;
  }

  /** Whether the channel notices a client that vanished without closing, as by a missing pong. */
  default boolean detectsDeadClients() {
    return false;
  }

  /** Closes the connection. It may be called at any time, but only once. */
  void close(HttpError reason);
}
