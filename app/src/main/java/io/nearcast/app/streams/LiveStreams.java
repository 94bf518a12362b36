package io.nearcast.app.streams;

import io.nearcast.app.access.AccessSettings;
import io.nearcast.app.access.Caller;
import io.nearcast.app.access.HttpError;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The result streams that are open on this instance: their limits, and their timer thread. */
public final class LiveStreams implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LiveStreams.class);
  private static final long TICK_MILLIS = 500;

  /** A user's task sends results only for a limited time after a request, so we renew it. */
  private static final long RENEW_MILLIS = UserViews.FOLLOW_DURATION.toMillis() / 3;

  private final UserViews views;
  private final AccessSettings limits;

  /** The heap that is left for the unsent results of all streams together. */
  private final AtomicLong spareBytes = new AtomicLong(Runtime.getRuntime().maxMemory() / 16);

  private final Map<LiveStream, OpenStream> open = new ConcurrentHashMap<>();
  private final Map<String, List<LiveStream>> byUser = new HashMap<>();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          task -> {
            Thread thread = new Thread(task, "nearcast-streams");
            thread.setDaemon(true);
            return thread;
          });

  private static final class OpenStream {
    final Caller caller;
    volatile @Nullable Subscription subscription;
    long renewedAt;

    OpenStream(Caller caller, long now) {
      this.caller = caller;
      // Add jitter, so that streams that opened together are not all renewed together.
      renewedAt = now - ThreadLocalRandom.current().nextLong(RENEW_MILLIS / 2);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task catches its own exceptions.
  public LiveStreams(UserViews views, AccessSettings limits) {
    this.views = views;
    this.limits = limits;
    timer.scheduleWithFixedDelay(this::tick, TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
  }

  /**
   * Throws an {@link HttpError} if one more stream would exceed a limit. At a user's limit, its
   * oldest stream of server-sent events may be closed instead, as its client may have lost the
   * connection unnoticed.
   */
  public void makeRoom(Caller caller) {
    long now = System.currentTimeMillis();
    String reason = "a newer stream of this user has taken its place (--token-streams)";
    streamsIfAtLimit(caller).stream()
        .filter(stream -> stream.mayBeAbandoned(now))
        .min(Comparator.comparingLong(stream -> stream.openedAt))
        .ifPresent(oldest -> oldest.end(new HttpError(429, reason)));
    checkRoom(caller);
  }

  private synchronized List<LiveStream> streamsIfAtLimit(Caller caller) {
    List<LiveStream> streams = byUser.getOrDefault(caller.user(), List.of());
    return streams.size() >= limits.userStreams() ? List.copyOf(streams) : List.of();
  }

  private synchronized void checkRoom(Caller caller) {
    if (open.size() >= limits.streams()) {
      throw new HttpError(
          429,
          "this instance has its limit of " + limits.streams() + " streams open (--max-streams)");
    }
    if (byUser.getOrDefault(caller.user(), List.of()).size() >= limits.userStreams()) {
      throw new HttpError(
          429,
          "this user has its limit of " + limits.userStreams() + " streams open (--token-streams)");
    }
  }

  /** Opens a stream of the user's results. A refusal is reported by closing the channel. */
  public LiveStream open(
      Caller caller, String user, Subscription.Content content, Channel channel) {
    long now = System.currentTimeMillis();
    LiveStream stream = new LiveStream(caller, channel, spareBytes, this::release, now);
    OpenStream entry = new OpenStream(caller, now);
    try {
      register(stream, entry);
      Subscription subscription = views.listen(user, content, stream);
      entry.subscription = subscription;
      if (open.containsKey(stream)) {
        views.ask(subscription);
      } else {
        views.cancel(subscription); // The stream ended while listen() was waiting.
      }
    } catch (HttpError e) {
      stream.end(e);
    }
    return stream;
  }

  private synchronized void register(LiveStream stream, OpenStream entry) {
    checkRoom(entry.caller);
    open.put(stream, entry);
    if (entry.caller.user() != null) {
      byUser.computeIfAbsent(entry.caller.user(), absent -> new ArrayList<>()).add(stream);
    }
  }

  private synchronized void release(LiveStream stream) {
    OpenStream entry = open.remove(stream);
    if (entry != null) {
      byUser.computeIfPresent(
          entry.caller.user(),
          (user, streams) -> streams.remove(stream) && streams.isEmpty() ? null : streams);
      Optional.ofNullable(entry.subscription).ifPresent(views::cancel);
    }
  }

  public int size() {
    return open.size();
  }

  private void tick() {
    try {
      views.check();
      long now = System.currentTimeMillis();
      open.forEach(
          (stream, entry) -> {
            stream.tick(now);
            Subscription subscription = entry.subscription;
            if (subscription != null && now - entry.renewedAt > RENEW_MILLIS) {
              entry.renewedAt = now;
              views.renew(subscription);
            }
          });
    } catch (RuntimeException e) {
      LOG.error("Could not look after the open streams", e);
    }
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
