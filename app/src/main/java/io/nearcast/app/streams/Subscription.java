package io.nearcast.app.streams;

import io.nearcast.app.access.HttpError;
import io.nearcast.topology.routing.ViewRecord;

/**
 * One reader's share of the views topic: the answer to its request, and then, if it follows the
 * user, every result. It is ended, never thinned, so what a reader gets has no gap.
 */
public final class Subscription {
  static final String INTERRUPTED = "the stream was interrupted; connect again for new snapshots";

  /** What a request is for. */
  public enum Content {
    ONE_ANSWER,
    RESULTS,
    RESULTS_AND_VIEWS
  }

  /** Its methods must not wait, since one thread serves all readers. */
  interface Reader {
    /** The answer's snapshots and its view, and then what follows. */
    void take(ViewRecord record);

    void end(HttpError reason);
  }

  final String user;
  final long request;
  final Content wish;
  final Reader reader;

  /** For the thread that reads the topic. */
  private boolean answered;

  Subscription(String user, long request, Content wish, Reader reader) {
    this.user = user;
    this.request = request;
    this.wish = wish;
    this.reader = reader;
  }

  void offer(ViewRecord record) {
    if (answered
        ? wish == Content.ONE_ANSWER || record.request() != 0
        : record.request() != request) {
      return;
    }
    if (record.kind() == ViewRecord.Kind.LAPSE) {
      reader.end(new HttpError(503, INTERRUPTED));
    } else if (record.kind() != ViewRecord.Kind.VIEW
        || !answered
        || wish == Content.RESULTS_AND_VIEWS) {
      answered |= record.kind() == ViewRecord.Kind.VIEW;
      reader.take(record);
    }
  }
}
