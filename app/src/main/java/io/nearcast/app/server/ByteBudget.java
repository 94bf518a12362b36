package io.nearcast.app.server;

import java.util.concurrent.atomic.AtomicLong;

/** Limits the heap that all request bodies, or all response bodies, hold together. Thread-safe. */
final class ByteBudget {
  /** A body's first bytes are not counted, so that large bodies cannot crowd out small ones. */
  private static final int UNCOUNTED_BYTES = 16 << 10;

  private final AtomicLong spare = new AtomicLong(Runtime.getRuntime().maxMemory() / 16);

  /** One body's part of the budget. */
  final class Share {
    private long held;

    /** Records the body's new size, and returns false if that exceeds the budget. */
    synchronized boolean growTo(long bytes) {
      long more = Math.max(0, bytes - UNCOUNTED_BYTES) - held;
      held += more;
      return spare.addAndGet(-more) >= 0 || more == 0;
    }

    synchronized void release() {
      spare.addAndGet(held);
      held = 0;
    }
  }
}
