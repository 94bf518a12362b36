package io.nearcast.app.streams;

import io.nearcast.app.access.HttpError;
import io.nearcast.topology.routing.ViewRecord;

/**
 * Selects one reader's records from the views topic: the reply to its request and then, if it
 * follows the user, every result. No result is ever skipped: after a gap the subscription ends.
 */
public final class Subscription {
  static final String INTERRUPTED = "the stream was interrupted; connect again for new snapshots";

  public enum Content {
    REPLY_ONLY,
    RESULTS,
    RESULTS_AND_VIEWS
  }

  /** Receives the records. Its methods must not block, since one thread serves all readers. */
  interface Reader {
    /** Receives a snapshot for each query, then the view, and then any later records. */
    void take(ViewRecord record);

    void end(HttpError reason);
  }

  final String user;
  final long request;
  final Content content;
  final Reader reader;

  /** Whether the reply's view has arrived. Only the thread that reads the topic uses this. */
  private boolean answered;

  Subscription(String user, long request, Content content, Reader reader) {
    this.user = user;
    this.request = request;
    this.content = content;
    this.reader = reader;
  }

  void offer(ViewRecord record) {
    // A reply carries the id of its request. The records that follow it carry 0.
    if (answered
        ? content == Content.REPLY_ONLY || record.request() != 0
        : record.request() != request) {
      return;
    }
    if (record.kind() == ViewRecord.Kind.LAPSE) { // The user's task may have left out some results.
      reader.end(new HttpError(503, INTERRUPTED));
    } else if (record.kind() != ViewRecord.Kind.VIEW
        || !answered
        || content == Content.RESULTS_AND_VIEWS) {
      answered |= record.kind() == ViewRecord.Kind.VIEW;
      reader.take(record);
    }
  }
}
