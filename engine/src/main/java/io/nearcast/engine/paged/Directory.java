package io.nearcast.engine.paged;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcast.engine.Places;
import io.nearcast.index.Box;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What one process knows of the pages: each one's box, count and version, and a bounded cache of
 * their contents. Safe for any thread.
 *
 * <p>The entries are placeholder places in a {@link Places}, so a new version of a page reaches the
 * engines as an ordinary place change.
 */
public final class Directory {
  final Places entries;
  final PageEstimate estimate;

  private final Cache<String, Page> cache;
  private final AtomicLong placeCount = new AtomicLong();

  public Directory(Metric metric, int sites, long cacheBytes) {
    entries = new Places(metric, IndexKind.RTREE);
    // Entries are looked up from the start, so there is no bulk load to wait for.
    entries.read(PlaceIndex::size);
    estimate = new PageEstimate(sites);
    cache =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(cacheBytes)
            .<String, Page>weigher((id, page) -> page.bytes())
            .build();
  }

  /** One placeholder place for each page, to pass to an engine as its places. */
  public Places entries() {
    return entries;
  }

  public long placeCount() {
    return placeCount.get();
  }

  /**
   * Updates an entry, from one thread only. Null bounds delete it, and its id is never reused.
   * {@code time} is when the page changed, in epoch millis.
   */
  public void update(String id, @Nullable Box bounds, long count, long version, long time) {
    placeCount.addAndGet(count - entry(id).map(Directory::count).orElse(0L));
    if (bounds == null) {
      entries.delete(id, time);
    } else {
      entries.put(
          Place.ofBounds(
              id,
              bounds,
              entries.metric(),
              Map.of("count", count, "version", version, "time", time)),
          time);
    }
    cache
        .asMap()
        .computeIfPresent(
            id, (same, page) -> bounds != null && page.version() >= version ? page : null);
  }

  private Optional<Place> entry(String id) {
    return entries.read(index -> Optional.ofNullable(index.get(id)));
  }

  public List<Place> entriesIn(Box box) {
    return entries.read(
        index -> {
          List<Place> found = new ArrayList<>();
          index.forEachIn(box, found::add);
          return found;
        });
  }

  public static long count(Place entry) {
    return (Long) requireNonNull(entry.properties().get("count"));
  }

  static long time(Place entry) {
    return (Long) requireNonNull(entry.properties().get("time"));
  }

  static long version(Place entry) {
    return (Long) requireNonNull(entry.properties().get("version"));
  }

  /**
   * Caches a page that has arrived, unless it is newer than its entry. It may then be half of a
   * page that was split, whose other half has no entry yet, so this returns false, and the page
   * must be offered again later.
   */
  public boolean admit(Page page) {
    Optional<Place> entry = entry(page.id());
    if (entry.isPresent() && version(entry.get()) == page.version()) {
      cache.put(page.id(), page);
    }
    return entry.isEmpty() || version(entry.get()) >= page.version();
  }

  /** The page, if the entry's version is cached. */
  public @Nullable Page cached(Place entry) {
    Page page = cache.getIfPresent(entry.id());
    return page != null && page.version() == version(entry) ? page : null;
  }
}
