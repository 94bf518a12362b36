package io.nearcast.app.streams;

import io.nearcast.app.access.HttpError;
import io.nearcast.topology.routing.ViewRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Collects the reply to one request for a user's view, without blocking a thread. */
public final class UserAnswer implements Subscription.Reader {
  private final List<ViewRecord> records = new ArrayList<>();
  private final CompletableFuture<List<ViewRecord>> reply = new CompletableFuture<>();
  private long bytes;

  private UserAnswer() {}

  /** Returns the snapshots followed by the view, or fails with an {@link HttpError}. */
  public static CompletableFuture<List<ViewRecord>> ask(UserViews views, String user) {
    UserAnswer answer = new UserAnswer();
    Subscription subscription = views.listen(user, Subscription.Content.REPLY_ONLY, answer);
    CompletableFuture<List<ViewRecord>> outcome =
        answer
            .reply
            .orTimeout(UserViews.REPLY_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
            .whenComplete((all, failure) -> views.cancel(subscription))
            .exceptionally(
                failure -> {
                  throw failure.getCause() instanceof HttpError known
                      ? known
                      : UserViews.timeoutError(UserViews.OWNER);
                });
    views.ask(subscription);
    return outcome;
  }

  @Override
  public void take(ViewRecord record) {
    records.add(record);
    bytes += record.json().length;
    if (bytes > LiveStream.MAX_ANSWER_BYTES) {
      end(
          new HttpError(
              413,
              "this user's answers have more than "
                  + LiveStream.MAX_ANSWER_BYTES
                  + " bytes; lower k, or name fields"));
    } else if (record.kind() == ViewRecord.Kind.VIEW) {
      reply.complete(records);
    }
  }

  @Override
  public void end(HttpError reason) {
    reply.completeExceptionally(reason);
  }
}
