package io.nearcast.index;

import static java.util.Objects.requireNonNull;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An immutable map that keeps a place's few properties in one array, in their original order.
 * Filters read them for every place that a search visits, so extra objects would cost cache misses.
 */
final class PropertyMap extends AbstractMap<String, @Nullable Object> {
  private static final int MAX_ARRAY_ENTRIES = 12;

  /** Names and values, alternating. */
  private final @Nullable Object[] pairs;

  private PropertyMap(Map<String, ? extends @Nullable Object> from) {
    pairs = new Object[2 * from.size()];
    int at = 0;
    for (Map.Entry<String, ? extends @Nullable Object> entry : from.entrySet()) {
      pairs[at++] = entry.getKey();
      pairs[at++] = entry.getValue();
    }
  }

  static Map<String, @Nullable Object> immutableCopy(Map<String, ? extends @Nullable Object> from) {
    if (from instanceof PropertyMap immutable) {
      return immutable;
    }
    if (from.isEmpty()) {
      return Collections.emptyMap();
    }
    return from.size() <= MAX_ARRAY_ENTRIES
        ? new PropertyMap(from)
        : Collections.unmodifiableMap(new LinkedHashMap<>(from));
  }

  static int estimatedHeapBytes(@Nullable Object value) {
    int bytes = 24;
    if (value instanceof PropertyMap map) {
      for (Object part : map.pairs) {
        bytes += estimatedHeapBytes(part);
      }
    } else if (value instanceof Map<?, ?> map) {
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        bytes += estimatedHeapBytes(entry.getKey()) + estimatedHeapBytes(entry.getValue());
      }
    } else if (value instanceof List<?> list) {
      for (Object element : list) {
        bytes += estimatedHeapBytes(element);
      }
    } else if (value instanceof String text) {
      bytes += text.length();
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
