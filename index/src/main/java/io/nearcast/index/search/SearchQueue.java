package io.nearcast.index.search;

import static java.util.Objects.requireNonNull;

import io.nearcast.index.Place;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The binary min-heap of {@link BestFirst}. Among equal keys, elements without an id (such as
 * nodes) come first, since they may contain a place with a smaller id. The rest are ordered by id.
 */
final class SearchQueue {
  /** An element that is not a {@link Place}, but is ordered by the id of one. */
  interface Identified {
    String id();
  }

  private static final int INITIAL_CAPACITY = 128;
  private static final int LARGEST_KEPT_CAPACITY = 1 << 14;

  private double[] keys = new double[INITIAL_CAPACITY];
  private @Nullable Object[] elements = new Object[INITIAL_CAPACITY];
  private int size;

  boolean isEmpty() {
    return size == 0;
  }

  double minKey() {
    return size == 0 ? Double.POSITIVE_INFINITY : keys[0];
  }

  void clear() {
    if (keys.length > LARGEST_KEPT_CAPACITY) {
      keys = new double[INITIAL_CAPACITY];
      elements = new Object[INITIAL_CAPACITY];
    } else {
      Arrays.fill(elements, 0, size, null);
    }
    size = 0;
  }

  void add(double key, Object element) {
    if (size == keys.length) {
      keys = Arrays.copyOf(keys, size * 2);
      elements = Arrays.copyOf(elements, size * 2);
    }
    siftUp(size++, key, element);
  }

  Object remove() {
    Object first = requireNonNull(elements[0]);
    int last = --size;
    Object element = elements[last];
    elements[last] = null;
    if (last > 0) {
      int hole = 0;
      for (int child = 1; child < last; child = 2 * hole + 1) {
        if (child + 1 < last && precedes(keys[child + 1], elements[child + 1], child)) {
          child++;
        }
        keys[hole] = keys[child];
        elements[hole] = elements[child];
        hole = child;
      }
      siftUp(hole, keys[last], element);
    }
    return first;
  }

  private void siftUp(int from, double key, @Nullable Object element) {
    int hole = from;
    while (hole > 0 && precedes(key, element, (hole - 1) / 2)) {
      int parent = (hole - 1) / 2;
      keys[hole] = keys[parent];
      elements[hole] = elements[parent];
      hole = parent;
    }
    keys[hole] = key;
    elements[hole] = element;
  }

  private boolean precedes(double key, @Nullable Object element, int slot) {
    if (key != keys[slot]) {
      return key < keys[slot];
    }
    String id = idOf(element);
    String other = idOf(elements[slot]);
    return other != null && (id == null || id.compareTo(other) < 0);
  }

  private static @Nullable String idOf(@Nullable Object element) {
    return element instanceof Place place
        ? place.id()
        : element instanceof Identified one ? one.id() : null;
  }
}
