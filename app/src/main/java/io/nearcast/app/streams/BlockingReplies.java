package io.nearcast.app.streams;

import io.nearcast.app.access.HttpError;
import io.nearcast.topology.routing.ViewRecord;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Queues the replies to one request on the views topic, for a thread that blocks on them. */
public final class BlockingReplies implements Subscription.Reader, AutoCloseable {
  private final UserViews views;
  private final Subscription subscription;
  private final BlockingQueue<Supplier<ViewRecord>> replies = new LinkedBlockingQueue<>();

  public BlockingReplies(UserViews views, String key) {
    this.views = views;
    subscription = views.listen(key, Subscription.Content.REPLY_ONLY, this);
  }

  /** Returns the id that the caller must put into the requests that it sends. */
  public long requestId() {
    return subscription.request;
  }

  @Override
  public void take(ViewRecord record) {
    replies.add(() -> record);
  }

  @Override
  public void end(HttpError reason) {
    replies.add(
        () -> {
          throw reason;
        });
  }

  /** Waits for the next reply. On a timeout it throws a 504: "{@code sender} did not answer". */
  public ViewRecord next(String sender) {
    try {
      Supplier<ViewRecord> reply =
          replies.poll(UserViews.REPLY_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
      if (reply == null) {
        throw UserViews.timeoutError(sender);
      }
      return reply.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new HttpError(503, "the server is stopping");
    }
  }

  @Override
  public void close() {
    views.cancel(subscription);
  }
}
