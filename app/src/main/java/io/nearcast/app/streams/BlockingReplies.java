package io.nearcast.app.streams;

import io.nearcast.app.access.HttpError;
import io.nearcast.topology.routing.ViewRecord;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** The answers to one request, for a thread that waits for them. */
public final class BlockingReplies implements Subscription.Reader, AutoCloseable {
  private final UserViews views;
  private final Subscription subscription;
  private final BlockingQueue<Supplier<ViewRecord>> letters = new LinkedBlockingQueue<>();

  /** For the records with this key. */
  public BlockingReplies(UserViews views, String key) {
    this.views = views;
    subscription = views.listen(key, Subscription.Content.ONE_ANSWER, this);
  }

  /** The number to ask under, for a caller that sends its own requests. */
  public long request() {
    return subscription.request;
  }

  @Override
  public void take(ViewRecord record) {
    letters.add(() -> record);
  }

  @Override
  public void end(HttpError reason) {
    letters.add(
        () -> {
          throw reason;
        });
  }

  /** Throws an {@link HttpError} that names who was awaited, if none comes. */
  public ViewRecord next(String from) {
    try {
      Supplier<ViewRecord> letter =
          letters.poll(UserViews.PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
      if (letter == null) {
        throw UserViews.silence(from);
      }
      return letter.get();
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
