package io.nearcast.index;

import it.unimi.dsi.fastutil.HashCommon;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what a function gave for recent maps of properties. It pays because places with equal
 * properties mostly share one map. Safe for any thread.
 */
@Internal
public final class PropertiesCache<T> {
  private static final int SLOTS = 256;

  private final AtomicReferenceArray<@Nullable Cached<T>> recent =
      new AtomicReferenceArray<>(SLOTS);
  private final Function<Map<String, @Nullable Object>, T> function;

  private record Cached<T>(PropertyMap properties, T value) {}

  public PropertiesCache(Function<Map<String, @Nullable Object>, T> function) {
    this.function = function;
  }

  @SuppressWarnings("ReferenceEquality") // Equal maps may differ in their order.
  public T get(Place place) {
    if (!(place.properties() instanceof PropertyMap properties)) {
      return function.apply(place.properties());
    }
    int slot = HashCommon.mix(properties.hashCode()) & (SLOTS - 1);
    Cached<T> cached = recent.get(slot);
    if (cached != null && cached.properties() == properties) {
      return cached.value();
    }
    T value = function.apply(properties);
    if (properties.isShareable()) {
      recent.lazySet(slot, new Cached<>(properties, value));
    }
    return value;
  }
}
