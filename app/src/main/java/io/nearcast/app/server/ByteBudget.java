package io.nearcast.app.server;

import java.util.concurrent.atomic.AtomicLong;

/** Bounds the heap that all bodies of one kind hold together. Safe for any thread. */
final class ByteBudget {
  /** A body is never refused for so many bytes, so large ones cannot crowd out the usual ones. */
  private static final int FREE_BYTES = 16 << 10;

  private final AtomicLong spare = new AtomicLong(Runtime.getRuntime().maxMemory() / 16);

  /** One body's part of the budget. */
  final class Share {
    private long held;

    /** Returns false if the body may not have grown to this size. */
    synchronized boolean growTo(long bytes) {
      long more = Math.max(0, bytes - FREE_BYTES) - held;
      held += more;
      return spare.addAndGet(-more) >= 0 || more == 0;
    }

    synchronized void release() {
      spare.addAndGet(held);
      held = 0;
    }
  }
}
