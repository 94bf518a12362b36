package io.nearcast.index;

import static java.util.Objects.requireNonNull;

import it.unimi.dsi.fastutil.objects.Object2ObjectArrayMap;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Something that can be near. Immutable.
 *
 * <p>Property values are what JSON holds: strings, numbers, booleans, null, and lists and maps of
 * those. Callers must not change a nested list or map afterwards.
 */
public final class Place extends Entry {
  private static final int MOST_PROPERTIES_IN_ARRAY = 12;

  private final String id;
  private final double x;
  private final double y;
  private final Map<String, @Nullable Object> properties;

  // The location as a unit vector, which only the geo metric reads.
  final double unitX;
  final double unitY;
  final double unitZ;

  private Place(String id, double x, double y, Map<String, ? extends @Nullable Object> properties) {
    this.id = requireNonNull(id, "id");
    this.x = x;
    this.y = y;
    this.properties = copy(properties);
    double cosLat = Sphere.cosLat(y);
    unitX = cosLat * Sphere.cosLon(x);
    unitY = cosLat * Sphere.sinLon(x);
    unitZ = Math.sin(Math.toRadians(y));
  }

  public static Place of(String id, Point at) {
    return of(id, at, Map.of());
  }

  public static Place of(String id, Point at, Map<String, ? extends @Nullable Object> properties) {
    return new Place(id, at.x(), at.y(), properties);
  }

  private static Map<String, @Nullable Object> copy(Map<String, ? extends @Nullable Object> from) {
    if (from.isEmpty()) {
      return Collections.emptyMap();
    }
    return Collections.unmodifiableMap(
        from.size() <= MOST_PROPERTIES_IN_ARRAY
            ? new Object2ObjectArrayMap<>(from)
            : new LinkedHashMap<>(from));
  }

  public String id() {
    return id;
  }

  public double x() {
    return x;
  }

  public double y() {
    return y;
  }

  public Map<String, @Nullable Object> properties() {
    return properties;
  }

  /** The smallest box around the place. */
  public Box bounds() {
    return box();
  }

  @Override
  double minX() {
    return x;
  }

  @Override
  double minY() {
    return y;
  }

  @Override
  double maxX() {
    return x;
  }

  @Override
  double maxY() {
    return y;
  }

  @Override
  int count() {
    return 1;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other
        || (other instanceof Place that
            && x == that.x
            && y == that.y
            && id.equals(that.id)
            && properties.equals(that.properties));
  }

  @Override
  public int hashCode() {
    return id.hashCode();
  }

  @Override
  public String toString() {
    return id + "(" + x + ", " + y + ")";
  }
}
