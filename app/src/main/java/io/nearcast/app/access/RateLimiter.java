package io.nearcast.app.access;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** Limits each user's request rate. The limit is per user id, so a new token does not reset it. */
public final class RateLimiter {
  private static final int BURST_SECONDS = 5;

  private static final int MAX_BATCH_SIZE = 1000;

  private static final int BYTES_PER_CALL = 10_000;

  private final double perSecond;
  private final LongSupplier nanoTime;

  /**
   * For each user, the nano time until which its calls are paid off. A call adds 1 / perSecond
   * seconds, and is refused while this time is {@link #BURST_SECONDS} or more ahead of now.
   */
  private final Cache<String, AtomicLong> paidAt;

  public RateLimiter(double perSecond, LongSupplier nanoTime) {
    this.perSecond = perSecond;
    this.nanoTime = nanoTime;
    paidAt =
        Caffeine.newBuilder()
            .ticker(nanoTime::getAsLong)
            .expireAfterAccess(
                Duration.ofSeconds(BURST_SECONDS + (long) (MAX_BATCH_SIZE / perSecond) + 1))
            .build();
  }

  /** Counts one call, or throws a 429 {@link HttpError} if the user is over its limit. */
  public void charge(Caller caller) {
    String user = caller.user();
    if (user == null) { // The operator (the admin) has no limit.
      return;
    }
    long now = nanoTime.getAsLong();
    long limit = TimeUnit.SECONDS.toNanos(BURST_SECONDS);
    long cost = cost(1);
    long before =
        requireNonNull(paidAt.get(user, absent -> new AtomicLong(now)))
            .getAndUpdate(
                paid -> paid - now >= limit ? paid : now + Math.max(0, paid - now) + cost);
    if (before - now >= limit) {
      throw new HttpError(
          429,
          "this user has passed its limit of "
              + BigDecimal.valueOf(perSecond).stripTrailingZeros().toPlainString()
              + " requests and positions a second (--token-rate)");
    }
  }

  /** Adds the cost of a batch or a large body to a call that was already charged. */
  public void chargeMore(Caller caller, int positions, int bytes) {
    String user = caller.user();
    if (user != null && positions > MAX_BATCH_SIZE) {
      throw new HttpError(413, "a user's token may send " + MAX_BATCH_SIZE + " positions at once");
    }
    int calls = Math.max(positions - 1, bytes / BYTES_PER_CALL);
    if (user != null && calls > 0) {
      requireNonNull(paidAt.get(user, absent -> new AtomicLong(nanoTime.getAsLong())))
          .addAndGet(cost(calls));
    }
  }

  private long cost(int calls) {
    return (long) (calls * 1e9 / perSecond);
  }
}
