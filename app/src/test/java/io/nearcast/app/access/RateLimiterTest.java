package io.nearcast.app.access;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class RateLimiterTest {
  private final AtomicLong nanos = new AtomicLong();
  private final RateLimiter rates = new RateLimiter(2, nanos::get);

  private int admitted(String user, int tries) {
    int count = 0;
    for (int i = 0; i < tries; i++) {
      try {
        rates.charge(new Caller(user, 0, false));
        count++;
      } catch (HttpError e) {
        assertThat(e.status).isEqualTo(429);
      }
    }
    return count;
  }

  @Test
  void aUserGetsABurstAndThenItsRate() {
    assertThat(admitted("ann", 100)).isEqualTo(10);
    assertThat(admitted("bob", 1)).isOne();
    nanos.addAndGet(3_000_000_000L);
    assertThat(admitted("ann", 100)).isEqualTo(6);
  }

  @Test
  void aBatchIsPaidForAfterwards() {
    admitted("ann", 1);
    rates.chargeMore(new Caller("ann", 0, false), 100, 0);
    nanos.addAndGet(45_000_000_000L);
    assertThat(admitted("ann", 1)).isZero();
    nanos.addAndGet(1_000_000_000L);
    assertThat(admitted("ann", 100)).isEqualTo(2);
  }

  @Test
  void soIsALargeBody() {
    rates.chargeMore(new Caller("ann", 0, false), 1, 1_000_000);
    assertThat(admitted("ann", 1)).isZero();
  }
}
