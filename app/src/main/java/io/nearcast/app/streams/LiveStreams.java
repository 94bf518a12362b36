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

/** The open streams of an instance: their limits, and the one thread that looks after them all. */
public final class LiveStreams implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LiveStreams.class);
  private static final long TICK_MILLIS = 500;
  private static final long RENEW_MILLIS = UserViews.FOLLOW.toMillis() / 3;

  private final UserViews views;
  private final AccessSettings limits;
  private final AtomicLong spareBytes = new AtomicLong(Runtime.getRuntime().maxMemory() / 16);
  private final Map<LiveStream, OpenStream> open = new ConcurrentHashMap<>();
  private final Map<String, List<LiveStream>> byUser = new HashMap<>();
  private final ScheduledExecutorService clock =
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
      // Streams that came together should not all be renewed together.
      renewedAt = now - ThreadLocalRandom.current().nextLong(RENEW_MILLIS / 2);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A tick throws nothing.
  public LiveStreams(UserViews views, AccessSettings limits) {
    this.views = views;
    this.limits = limits;
    clock.scheduleWithFixedDelay(this::tick, TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
  }

  /**
   * Throws an {@link HttpError} if one more stream of this caller would pass a limit. A user's
   * oldest event stream gives way instead, since its reader may be a phone that has changed
   * networks.
   */
  public void makeRoom(Caller caller) {
    long now = System.currentTimeMillis();
    streamsIfAtLimit(caller).stream()
        .filter(stream -> stream.mayBeAbandoned(now))
        .min(Comparator.comparingLong(stream -> stream.openedAt))
        .ifPresent(
            oldest ->
                oldest.end(
                    new HttpError(
                        429, "a newer stream of this user has taken its place (--token-streams)")));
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

  /** A refusal goes to the channel, like any other end. */
  public LiveStream open(Caller caller, String user, Subscription.Content wish, Channel channel) {
    long now = System.currentTimeMillis();
    LiveStream stream = new LiveStream(caller, channel, spareBytes, this::release, now);
    OpenStream seat = new OpenStream(caller, now);
    try {
      seat(stream, seat);
      Subscription subscription = views.listen(user, wish, stream);
      seat.subscription = subscription;
      if (open.containsKey(stream)) {
        views.ask(subscription);
      } else {
        views.cancel(subscription); // It ended while the topic was being found.
      }
    } catch (HttpError e) {
      stream.end(e);
    }
    return stream;
  }

  private synchronized void seat(LiveStream stream, OpenStream seat) {
    checkRoom(seat.caller);
    open.put(stream, seat);
    if (seat.caller.user() != null) {
      byUser.computeIfAbsent(seat.caller.user(), absent -> new ArrayList<>()).add(stream);
    }
  }

  private synchronized void release(LiveStream stream) {
    OpenStream seat = open.remove(stream);
    if (seat != null) {
      byUser.computeIfPresent(
          seat.caller.user(),
          (user, streams) -> streams.remove(stream) && streams.isEmpty() ? null : streams);
      Optional.ofNullable(seat.subscription).ifPresent(views::cancel);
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
          (stream, seat) -> {
            stream.tick(now);
            Subscription subscription = seat.subscription;
            if (subscription != null && now - seat.renewedAt > RENEW_MILLIS) {
              seat.renewedAt = now;
              views.renew(subscription);
            }
          });
    } catch (RuntimeException e) {
      LOG.error("Could not look after the open streams", e);
    }
  }

  @Override
  public void close() {
    clock.shutdownNow();
  }
}
