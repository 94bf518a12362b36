package io.nearcast.index;

import static java.util.Objects.requireNonNull;

import it.unimi.dsi.fastutil.HashCommon;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * An immutable map that keeps a place's few properties in one array, in their original order.
 * Filters read them for every place that a search visits, so extra objects would cost cache misses.
 */
final class PropertyMap extends AbstractMap<String, @Nullable Object> {
  private static final int MAX_ARRAY_ENTRIES = 12;
  private static final int OBJECT_BYTES = 24;

  /** Only maps up to this size are shared, which bounds what {@link #RECENT} keeps alive. */
  private static final int MAX_SHARED_BYTES = 1000;

  /**
   * Recently made maps, by hash. Places with equal properties then share one map, which saves
   * memory, and stays in the processor's cache.
   */
  private static final AtomicReferenceArray<@Nullable PropertyMap> RECENT =
      new AtomicReferenceArray<>(1024);

  /** Names and values, alternating. */
  private final @Nullable Object[] pairs;

  private final int hash;
  private final int heapBytes;

  private PropertyMap(Map<String, ? extends @Nullable Object> from) {
    pairs = new Object[2 * from.size()];
    int at = 0;
    for (Map.Entry<String, ? extends @Nullable Object> entry : from.entrySet()) {
      pairs[at++] = entry.getKey();
      pairs[at++] = entry.getValue();
    }
    int sum = 0;
    int bytes = OBJECT_BYTES;
    for (int i = 0; i < pairs.length; i += 2) {
      sum += Objects.hashCode(pairs[i]) ^ Objects.hashCode(pairs[i + 1]);
      bytes += estimatedHeapBytes(pairs[i]) + estimatedHeapBytes(pairs[i + 1]);
    }
    hash = sum;
    heapBytes = bytes;
  }

  /** Returns a recent map with the same entries in the same order, or else this one. */
  private PropertyMap shared() {
    if (!isShareable()) {
      return this;
    }
    int slot = HashCommon.mix(hash) & (RECENT.length() - 1);
    PropertyMap recent = RECENT.get(slot);
    if (recent != null && recent.hash == hash && Arrays.equals(recent.pairs, pairs)) {
      return recent;
    }
    RECENT.lazySet(slot, this);
    return this;
  }

  /** Nested values are left out, as their {@code equals} ignores the order of names. */
  boolean isShareable() {
    for (int i = 1; i < pairs.length; i += 2) {
      Object value = pairs[i];
      if (!(value == null
          || value instanceof String
          || value instanceof Long
          || value instanceof Double
          || value instanceof Boolean
          || value instanceof Integer)) {
        return false;
      }
    }
    return heapBytes <= MAX_SHARED_BYTES;
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other
        || ((!(other instanceof PropertyMap map) || map.hash == hash) && super.equals(other));
  }

  static Map<String, @Nullable Object> immutableCopy(Map<String, ? extends @Nullable Object> from) {
    if (from instanceof PropertyMap immutable) {
      return immutable;
    }
    if (from.isEmpty()) {
      return Collections.emptyMap();
    }
    return from.size() <= MAX_ARRAY_ENTRIES
        ? new PropertyMap(from).shared()
        : Collections.unmodifiableMap(new LinkedHashMap<>(from));
  }

  static int estimatedHeapBytes(@Nullable Object value) {
    int bytes = OBJECT_BYTES;
    if (value instanceof String text) {
      bytes += text.length();
    } else if (value instanceof PropertyMap map) {
      bytes = map.heapBytes;
    } else if (value instanceof Map<?, ?> map) {
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        bytes += estimatedHeapBytes(entry.getKey()) + estimatedHeapBytes(entry.getValue());
      }
    } else if (value instanceof List<?> list) {
      for (Object element : list) {
        bytes += estimatedHeapBytes(element);
      }
    }
    return bytes;
  }

  private int find(@Nullable Object name) {
    for (int at = 0; at < pairs.length; at += 2) {
      if (Objects.equals(name, pairs[at])) {
        return at;
      }
    }
    return -1;
  }

  @Override
  public @Nullable Object get(@Nullable Object name) {
    int at = find(name);
    return at < 0 ? null : pairs[at + 1];
  }

  @Override
  public boolean containsKey(@Nullable Object name) {
    return find(name) >= 0;
  }

  @Override
  public int size() {
    return pairs.length / 2;
  }

  @Override
  public Set<Map.Entry<String, @Nullable Object>> entrySet() {
    return new AbstractSet<>() {
      @Override
      public int size() {
        return pairs.length / 2;
      }

      @Override
      public Iterator<Map.Entry<String, @Nullable Object>> iterator() {
        return new Iterator<>() {
          private int at;

          @Override
          public boolean hasNext() {
            return at < pairs.length;
          }

          @Override
          public Map.Entry<String, @Nullable Object> next() {
            if (!hasNext()) {
              throw new NoSuchElementException();
            }
            at += 2;
            return new SimpleImmutableEntry<String, @Nullable Object>(
                (String) requireNonNull(pairs[at - 2]), pairs[at - 1]);
          }
        };
      }
    };
  }
}
