package io.nearcast.app.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.access.HttpError;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.TopicTail;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.routing.ViewRecord;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Requests users' views, and hands the replies on the views topic to their subscriptions. */
public final class UserViews implements AutoCloseable {
  /** How long one request keeps a user's results coming. A live stream renews it in good time. */
  static final Duration FOLLOW_DURATION = Duration.ofMinutes(2);

  static final Duration REPLY_TIMEOUT = Duration.ofSeconds(20);
  public static final String OWNER = "the instance that owns this user";

  private final Cluster cluster;
  private final Consumer<UserCommand.ViewRequest> sender;
  private final SecureRandom requestIds = new SecureRandom();
  private final Map<String, List<Subscription>> byUser = new ConcurrentHashMap<>();
  private @Nullable TopicTail tail;

  public UserViews(Cluster cluster, Consumer<UserCommand.ViewRequest> sender) {
    this.cluster = cluster;
    this.sender = sender;
  }

  static HttpError timeoutError(String from) {
    return new HttpError(
        504,
        from
            + " did not answer in "
            + REPLY_TIMEOUT.toSeconds()
            + " s; it may be away, or the user throttled");
  }

  /** Subscribes to the records keyed by {@code user}. The caller must {@link #cancel} it later. */
  Subscription listen(String user, Subscription.Content content, Subscription.Reader reader) {
    try {
      if (!tail().awaitPositioned(REPLY_TIMEOUT)) {
        throw new HttpError(503, "Kafka does not answer");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new HttpError(503, "the server is stopping");
    }
    long requestId = requestIds.nextLong() | 1; // Never 0, which asks for no reply.
    Subscription subscription = new Subscription(user, requestId, content, reader);
    byUser.merge(
        user,
        List.of(subscription),
        (old, one) -> Stream.concat(old.stream(), one.stream()).toList());
    return subscription;
  }

  void ask(Subscription subscription) {
    ask(subscription, subscription.request);
  }

  /** Keeps the user's results coming, without asking for new snapshots. */
  void renew(Subscription subscription) {
    ask(subscription, 0);
  }

  private void ask(Subscription subscription, long request) {
    Subscription.Content content = subscription.content;
    int followMillis =
        content == Subscription.Content.REPLY_ONLY ? 0 : (int) FOLLOW_DURATION.toMillis();
    boolean withViews = content == Subscription.Content.RESULTS_AND_VIEWS;
    sender.accept(new UserCommand.ViewRequest(subscription.user, request, followMillis, withViews));
  }

  void cancel(Subscription subscription) {
    byUser.computeIfPresent(
        subscription.user,
        (user, old) -> {
          List<Subscription> rest = old.stream().filter(other -> other != subscription).toList();
          return rest.isEmpty() ? null : rest;
        });
  }

  /** Ends all subscriptions if the topic is no longer being read. */
  synchronized void check() {
    if (tail != null && !tail.isRunning()) {
      tail = null;
      endAll(Subscription.INTERRUPTED);
    }
  }

  private synchronized TopicTail tail() {
    check();
    if (tail == null) {
      tail =
          new TopicTail(
              cluster,
              cluster.topics().views(),
              /* backlog= */ 0,
              /* keepReading= */ () -> true,
              this::deliver);
    }
    return tail;
  }

  private void deliver(ConsumerRecord<byte[], byte[]> record) {
    List<Subscription> readers =
        record.key() == null ? null : byUser.get(new String(record.key(), UTF_8));
    if (readers != null) {
      ViewRecord.decode(record.value())
          .ifPresent(view -> readers.forEach(reader -> reader.offer(view)));
    }
  }

  private void endAll(String reason) {
    HttpError error = new HttpError(503, reason);
    byUser.values().forEach(readers -> readers.forEach(one -> one.reader.end(error)));
  }

  @Override
  public synchronized void close() {
    endAll("the server is stopping");
    if (tail != null) {
      tail.close();
    }
  }
}
