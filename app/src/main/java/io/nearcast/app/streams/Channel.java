package io.nearcast.app.streams;

import io.nearcast.app.access.HttpError;
import io.nearcast.topology.routing.ViewRecord;
import java.util.List;

/**
 * The connection of one {@link LiveStream}. No method waits, and one send is under way at a time.
 */
public interface Channel {
  /** The first snapshots have arrived. A send may follow once it has called back. */
  void open(Runnable sent, Runnable broken);

  /** The first batch ends with the view that closes the snapshots. An empty one is a heartbeat. */
  void send(List<ViewRecord> records);

  /** Comes about twice a second. It returns false once the reader is known to have vanished. */
  default boolean probe(long now) {
    return true;
  }

  /** Whether {@link #probe} can tell that. */
  default boolean canProbe() {
    return false;
  }

  /** It may come at any time, and only once. */
  void close(HttpError reason);
}
