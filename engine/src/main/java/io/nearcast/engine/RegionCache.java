package io.nearcast.engine;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;

/**
 * Bounds the heap that regions take. A query points at its region directly, so that a position
 * costs no lookup; the cache hears of a sample of the uses, and clears the pointer when it evicts.
 */
final class RegionCache {
  private static final int SAMPLE_MASK = 15;

  private final Cache<StandingQuery, Region> cache;

  RegionCache(long maxBytes) {
    cache =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(maxBytes)
            .<StandingQuery, Region>weigher((standing, region) -> region.weighedBytes)
            .evictionListener((standing, region, cause) -> requireNonNull(standing).region = null)
            .build();
  }

  /** Gives a query its region, or weighs it again. It may be evicted at once. */
  void keep(StandingQuery standing, Region region) {
    if (standing.region != region || region.weighedBytes != region.bytes()) {
      standing.region = region;
      region.weighedBytes = region.bytes();
      cache.put(standing, region);
    }
  }

  @SuppressWarnings("CheckReturnValue") // The lookup is how the cache learns of the use.
  void used(StandingQuery standing, Region region) {
    if ((++region.uses & SAMPLE_MASK) == 0) {
      cache.getIfPresent(standing);
    }
  }

  void drop(StandingQuery standing) {
    if (standing.region != null) {
      standing.region = null;
      cache.invalidate(standing);
    }
  }

  void resize(long maxBytes) {
    cache.policy().eviction().orElseThrow().setMaximum(maxBytes);
  }
}
