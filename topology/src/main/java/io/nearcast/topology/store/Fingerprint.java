package io.nearcast.topology.store;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcast.index.Place;
import io.nearcast.index.PropertiesCache;
import io.nearcast.index.geometry.Shape;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.locationtech.jts.geom.Coordinate;

/**
 * A 64-bit hash that changes when a place moves or is edited. It is stored with each member, so
 * that a restored task knows which ones to report as updated. The formula is part of the stored
 * format.
 */
public final class Fingerprint {
  private static final long MULTIPLIER = 0x9E3779B97F4A7C15L;

  /** Caches the hashes of shapes, so that a result need not read all vertices of its members. */
  private static final Cache<Shape, Long> SHAPES =
      Caffeine.newBuilder().executor(Runnable::run).weakKeys().build();

  private static final PropertiesCache<Long> PROPERTIES =
      new PropertiesCache<>(Fingerprint::ofValue);

  private Fingerprint() {}

  public static long of(Place place) {
    Shape shape = place.shape();
    long hash =
        shape == null
            ? mix(mix(0, bits(place.x())), bits(place.y()))
            : requireNonNull(SHAPES.get(shape, absent -> ofVertices(place)));
    return place.properties().isEmpty() ? hash : mix(hash, PROPERTIES.get(place));
  }

  /** Hashes the vertices, as a new release of the S2 library may round the centre differently. */
  private static long ofVertices(Place place) {
    long hash = 0;
    for (Coordinate vertex : place.geometry().orElseThrow().getCoordinates()) {
      hash = mix(mix(hash, bits(vertex.x)), bits(vertex.y));
    }
    return place.radius() == 0 ? hash : mix(hash, bits(place.radius()));
  }

  public static long ofText(String text) {
    return ofValue(text);
  }

  /** Hashes a JSON value. The numbers 1 to 5 tell the types apart. */
  private static long ofValue(@Nullable Object value) {
    long hash = 0;
    if (value instanceof Map<?, ?> map) {
      // A sum, because the order of the properties means nothing.
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        hash += mix(ofValue(entry.getKey()), ofValue(entry.getValue()));
      }
      return mix(hash, 1);
    }
    if (value instanceof List<?> list) {
      for (Object element : list) {
        hash = mix(hash, ofValue(element));
      }
      return mix(hash, 2);
    }
    if (value instanceof Double number) {
      return mix(bits(number), 3);
    }
    String text = String.valueOf(value);
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * MULTIPLIER + 1;
    }
    return mix(hash, value instanceof String ? 4 : 5);
  }

  private static long bits(double value) {
    return Double.doubleToLongBits(value + 0.0); // Adding 0.0 turns -0.0 into 0.0.
  }

  private static long mix(long hash, long value) {
    return HashCommon.murmurHash3(hash * MULTIPLIER + value + 1);
  }
}
