package io.nearcast.bench;

import java.lang.management.ManagementFactory;

/** Measures what is on the heap. */
final class Heap {
  private Heap() {}

  /** The bytes that survive a full collection. */
  static long live() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }
}
