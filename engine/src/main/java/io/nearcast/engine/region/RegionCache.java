package io.nearcast.engine.region;

import static java.util.Objects.requireNonNull;

import it.unimi.dsi.fastutil.objects.ObjectLinkedOpenHashSet;

/**
 * Bounds the heap that safe regions take. A query points at its region, and a use only sets a flag
 * there, so a position costs no lookup.
 *
 * <p>Users report in turn, so evicting the least recently used would always hit the next one that
 * is needed. Instead, as in the CLOCK algorithm, a new region evicts only regions unused since the
 * last eviction attempt on them. Otherwise the new region is dropped.
 */
final class RegionCache {
  private final ObjectLinkedOpenHashSet<RegionTracker<?>> owners = new ObjectLinkedOpenHashSet<>();
  private long maxBytes;
  private long bytes;

  RegionCache(long maxBytes) {
    this.maxBytes = maxBytes;
  }

  /** Adds a tracker's region, or updates its size. The region may be evicted at once. */
  void put(RegionTracker<?> owner, Region region) {
    bytes += region.bytes() - region.cachedBytes;
    region.cachedBytes = region.bytes();
    region.used = true;
    owners.add(owner);
    while (bytes > maxBytes) {
      RegionTracker<?> oldest = owners.first();
      Region other = requireNonNull(oldest.region());
      if (other.used) {
        other.used = false;
        owners.addAndMoveToLast(oldest);
        owner.drop();
        return;
      }
      oldest.drop();
    }
  }

  void remove(RegionTracker<?> owner, Region region) {
    owners.remove(owner);
    bytes -= region.cachedBytes;
    region.cachedBytes = 0;
  }

  void resize(long limit) {
    maxBytes = limit;
    while (bytes > maxBytes) {
      owners.first().drop();
    }
  }
}
