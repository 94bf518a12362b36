package io.nearcast.topology.sharded;

import io.nearcast.engine.paged.Page;
import io.nearcast.index.Box;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.StoreKeys;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one task's share of the sharded places on disk in Hilbert order, cuts them into pages of
 * bounded size, and writes each page's new versions to the directory. The keys and values are:
 *
 * <pre>
 * 'p' place key        bounds, the place
 * 'P' first key        number, version, count, bytes, whether it has unpublished changes, bounds
 * 'n'                  the last page number used
 * </pre>
 */
final class Site {
  static final int MAX_PLACES = 128;

  /** A page must fit in a Kafka record. A place larger than this gets a page to itself. */
  private static final int MAX_BYTES = 512 << 10;

  private static final Box NOWHERE = new Box(0, 0, 0, 0);
  private static final byte[] LAST_NUMBER = {'n'};

  private final int site;
  private final KeyValueStore<byte[], byte[]> store;
  private final BiConsumer<String, byte @Nullable []> directory;
  private final TreeMap<byte[], Range> ranges = new TreeMap<>(Arrays::compareUnsigned);
  private final Map<Long, Range> byNumber = new HashMap<>();
  private final Set<Range> dirty = new LinkedHashSet<>();

  /** The summary of one page, which holds the keys from its first up to the next page's first. */
  private static final class Range {
    final byte[] first;
    final long number;
    long version;
    int count;
    int bytes;
    Box bounds = NOWHERE;

    /** The latest time among the changes that make up the page's newest version. */
    long time;

    /** The places removed or replaced since the bounds were last computed exactly. */
    int removals;

    Range(byte[] first, long number) {
      this.first = first;
      this.number = number;
    }
  }

  Site(
      int site,
      KeyValueStore<byte[], byte[]> store,
      BiConsumer<String, byte @Nullable []> directory,
      long now) {
    this.site = site;
    this.store = store;
    this.directory = directory;
    for (KeyValue<byte[], byte[]> stored : scan(new byte[] {'P'}, new byte[] {'Q'})) {
      BinaryReader in = BinaryReader.value(stored.value);
      Range range =
          add(new Range(Arrays.copyOfRange(stored.key, 1, stored.key.length), in.int64()));
      range.version = in.int64();
      range.count = in.int32();
      range.bytes = in.int32();
      boolean unpublished = in.tag() != 0;
      range.bounds = in.box();
      if (unpublished) {
        // The stored summary is older than the unpublished changes, so force a recount.
        range.removals = Integer.MAX_VALUE / 2;
        range.time = now;
        dirty.add(range);
      }
    }
  }

  static int siteOf(String page) {
    return Integer.parseInt(page.substring(0, page.indexOf(':')));
  }

  private String id(Range range) {
    return site + ":" + range.number;
  }

  /** Stores a place, or removes it if the bounds are null. */
  void change(byte[] key, @Nullable Box bounds, byte[] content, long time) {
    Map.Entry<byte[], Range> floor = ranges.floorEntry(key);
    Range range = floor != null ? floor.getValue() : create(new byte[0]);
    byte[] old = store.get(StoreKeys.of('p', key));
    byte[] value =
        bounds == null ? null : BinaryWriter.value().box(bounds).sizedBytes(content).toArray();
    store.put(StoreKeys.of('p', key), value);
    if (bounds != null) {
      range.bounds = range.count == 0 ? bounds : range.bounds.union(bounds);
    }
    range.count += (value == null ? 0 : 1) - (old == null ? 0 : 1);
    range.bytes += (value == null ? 0 : value.length) - (old == null ? 0 : old.length);
    range.removals += old == null ? 0 : 1;
    range.time = dirty.contains(range) ? Math.max(range.time, time) : time;
    if (dirty.add(range)) {
      save(range);
    }
    if (range.count > 4 * MAX_PLACES || range.bytes > 4 * MAX_BYTES) {
      publish(range);
    }
  }

  /** Publishes changed pages in batches, as each version makes readers fetch the page again. */
  void publish(BooleanSupplier pause) {
    for (boolean first = true;
        !dirty.isEmpty() && (first || !pause.getAsBoolean());
        first = false) {
      publish(dirty.iterator().next());
    }
  }

  /** Encodes the place with this key, if any, as a page of its own, for a lookup by id. */
  byte[] encodeSinglePlace(byte[] key, String pageId) {
    byte[] value = store.get(StoreKeys.of('p', key));
    BinaryWriter page = pageHead(pageId, Page.GONE);
    return (value == null ? page : page.sizedBytes(content(value))).toArray();
  }

  /** Encodes a page for {@link ShardedPlaces#decode}: its id, version and places. */
  byte[] fetch(String page) {
    Range range = byNumber.get(Long.parseLong(page.substring(page.indexOf(':') + 1)));
    if (range != null && dirty.contains(range)) {
      publish(range);
    }
    if (range == null || !byNumber.containsKey(range.number)) {
      return pageHead(page, Page.GONE).toArray();
    }
    BinaryWriter out = pageHead(page, range.version);
    places(range).forEach(place -> out.sizedBytes(content(place.value)));
    return out.toArray();
  }

  private static BinaryWriter pageHead(String page, long version) {
    return BinaryWriter.value().sizedText(page).int64(version);
  }

  private static byte[] content(byte[] value) {
    BinaryReader in = BinaryReader.value(value);
    in.box();
    return in.sizedBytes();
  }

  private void publish(Range range) {
    if (range.count == 0
        || range.count > MAX_PLACES
        || range.bytes > MAX_BYTES
        || 2L * range.removals > range.count) {
      recountAndSplit(range, places(range));
    } else {
      announce(range);
    }
  }

  /** Recomputes a page's summary, and splits it if too large. New pages are announced first. */
  private void recountAndSplit(Range range, List<KeyValue<byte[], byte[]>> places) {
    int bytes = places.stream().mapToInt(place -> place.value.length).sum();
    if (places.size() > MAX_PLACES || (bytes > MAX_BYTES && places.size() > 1)) {
      int at = splitIndex(places);
      byte[] first = places.get(at).key;
      Range upper = create(Arrays.copyOfRange(first, 1, first.length));
      upper.time = range.time;
      recountAndSplit(upper, places.subList(at, places.size()));
      recountAndSplit(range, places.subList(0, at));
      return;
    }
    range.count = places.size();
    range.bytes = bytes;
    range.removals = 0;
    range.bounds =
        places.stream()
            .map(place -> BinaryReader.value(place.value).box())
            .reduce(Box::union)
            .orElse(NOWHERE);
    announce(range);
  }

  /** Finds where the Hilbert curve leaves its largest quadrant, to keep both pages' boxes small. */
  private static int splitIndex(List<KeyValue<byte[], byte[]>> places) {
    int middle = places.size() / 2;
    return IntStream.rangeClosed(
            Math.max(1, places.size() / 8), places.size() - Math.max(1, places.size() / 8))
        .boxed()
        .min(
            Comparator.<Integer>comparingInt(
                    i ->
                        Long.numberOfLeadingZeros(
                            ByteBuffer.wrap(places.get(i - 1).key).getLong(1)
                                ^ ByteBuffer.wrap(places.get(i).key).getLong(1)))
                .thenComparingInt(i -> Math.abs(i - middle)))
        .orElseThrow();
  }

  /**
   * Writes a page's new version to the directory. An empty page is deleted, and its key range
   * passes to the page before it, or to a new first page.
   */
  private void announce(Range range) {
    dirty.remove(range);
    range.version++;
    // An empty page gets an entry too, because its tombstone cannot carry the time.
    directory.accept(
        id(range),
        BinaryWriter.value()
            .box(range.bounds)
            .int64(range.count)
            .int64(range.version)
            .int64(range.time)
            .toArray());
    if (range.count == 0) {
      ranges.remove(range.first);
      byNumber.remove(range.number);
      store.put(StoreKeys.of('P', range.first), null);
      directory.accept(id(range), null);
    } else {
      save(range);
    }
  }

  private Range create(byte[] first) {
    byte[] last = store.get(LAST_NUMBER);
    long number = last == null ? 1 : BinaryReader.value(last).int64() + 1;
    store.put(LAST_NUMBER, BinaryWriter.value().int64(number).toArray());
    return add(new Range(first, number));
  }

  private Range add(Range range) {
    ranges.put(range.first, range);
    byNumber.put(range.number, range);
    return range;
  }

  private void save(Range range) {
    store.put(
        StoreKeys.of('P', range.first),
        BinaryWriter.value()
            .int64(range.number)
            .int64(range.version)
            .int32(range.count)
            .int32(range.bytes)
            .tag(dirty.contains(range) ? 1 : 0)
            .box(range.bounds)
            .toArray());
  }

  private List<KeyValue<byte[], byte[]>> places(Range range) {
    byte[] next = ranges.higherKey(range.first);
    return scan(
        StoreKeys.of('p', range.first), next == null ? new byte[] {'q'} : StoreKeys.of('p', next));
  }

  private List<KeyValue<byte[], byte[]>> scan(byte[] from, byte[] before) {
    List<KeyValue<byte[], byte[]>> found = new ArrayList<>();
    try (KeyValueIterator<byte[], byte[]> entries = store.range(from, before)) {
      entries.forEachRemaining(found::add);
    }
    found.removeIf(entry -> Arrays.equals(entry.key, before));
    return found;
  }
}
