package io.nearcast.app.load;

import io.nearcast.app.terminal.Shutdown;
import io.nearcast.formats.Times;
import java.time.Duration;

/** Delays rows so that they are sent as far apart as their times, divided by a speed factor. */
public final class Pacer {
  private final double speed;
  private long firstTime = Times.NONE;
  private long startNanos;

  public Pacer(double speed) {
    this.speed = speed;
  }

  /** Sleeps until a row with this time is due, or until shutdown is requested. */
  public void awaitTurnOf(long time) {
    if (time == Times.NONE || Double.isInfinite(speed)) {
      return;
    }
    if (firstTime == Times.NONE) {
      firstTime = time;
      startNanos = System.nanoTime();
    }
    long wait = (long) ((time - firstTime) * 1e6 / speed) - (System.nanoTime() - startNanos);
    if (wait > 0) {
      Shutdown.awaitRequest(Duration.ofNanos(wait));
    }
  }
}
