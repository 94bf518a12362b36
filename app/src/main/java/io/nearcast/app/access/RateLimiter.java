package io.nearcast.app.access;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** Limits how often each user may call. It goes by the user, so a new token gains nothing. */
public final class RateLimiter {
  /** So many seconds' worth may come at once. */
  private static final int BURST_SECONDS = 5;

  private static final int MOST_AT_ONCE = 1000;

  /** So much of a body counts as one more call. */
  private static final int BYTES_PER_CALL = 10_000;

  private final double perSecond;
  private final LongSupplier nanoTime;

  /** By user: when it will have paid for all its calls so far. */
  private final Cache<String, AtomicLong> paidAt;

  public RateLimiter(double perSecond, LongSupplier nanoTime) {
    this.perSecond = perSecond;
    this.nanoTime = nanoTime;
    paidAt =
        Caffeine.newBuilder()
            .ticker(nanoTime::getAsLong)
            .expireAfterAccess(
                Duration.ofSeconds(BURST_SECONDS + (long) (MOST_AT_ONCE / perSecond) + 1))
            .build();
  }

  /** Throws an {@link HttpError} if the user is in debt. */
  public void charge(Caller caller) {
    String user = caller.user();
    if (user == null) {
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

  /**
   * Runs up a debt for a call that has been charged, and turns out to hold a batch or a large body.
   */
  public void chargeMore(Caller caller, int positions, int bytes) {
    String user = caller.user();
    if (user != null && positions > MOST_AT_ONCE) {
      throw new HttpError(413, "a user's token may send " + MOST_AT_ONCE + " positions at once");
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
