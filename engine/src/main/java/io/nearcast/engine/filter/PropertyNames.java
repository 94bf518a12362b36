package io.nearcast.engine.filter;

import static java.util.Objects.requireNonNull;

import io.nearcast.index.Place;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Looks properties up by name or by a path such as {@code tags.amenity}. An exact name wins. */
public final class PropertyNames {
  /** For a longer name, trying the properties is quicker than trying each of its prefixes. */
  private static final int SHORT_NAME = 64;

  private PropertyNames() {}

  /**
   * About how many {@linkplain io.nearcast.engine.quota.Costs#steps steps} it takes to look this
   * name up.
   */
  public static int steps(Map<?, ?> properties, String name) {
    return name.length() > SHORT_NAME
        ? name.length() / 8 + 2 * properties.size()
        : name.indexOf('.') < 0 ? 2 : 2 + name.length();
  }

  public static @Nullable Object get(Map<?, ?> properties, String name) {
    Object value = properties.get(name);
    if (value != null) {
      return value;
    }
    List<String> path = name.indexOf('.') < 0 ? List.of() : path(properties, name);
    Object found = path.isEmpty() ? null : properties;
    for (String step : path) {
      found = ((Map<?, ?>) requireNonNull(found)).get(step);
    }
    return found;
  }

  /** The keys that lead to the property; empty if it is missing. */
  private static List<String> path(Map<?, ?> properties, String name) {
    if (properties.containsKey(name)) {
      return List.of(name);
    }
    for (int dot : dots(properties, name)) {
      if (properties.get(name.substring(0, dot)) instanceof Map<?, ?> inner) {
        List<String> rest = path(inner, name.substring(dot + 1));
        if (!rest.isEmpty()) {
          return Stream.concat(Stream.of(name.substring(0, dot)), rest.stream()).toList();
        }
      }
    }
    return List.of();
  }

  /** Where in the name a path may step into a nested property, from left to right. */
  private static IntList dots(Map<?, ?> properties, String name) {
    IntList dots = new IntArrayList(2);
    if (name.length() <= SHORT_NAME) {
      for (int dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
        dots.add(dot);
      }
      return dots;
    }
    for (Object key : properties.keySet()) {
      if (key instanceof String prefix
          && name.startsWith(".", prefix.length())
          && name.startsWith(prefix)) {
        dots.add(prefix.length());
      }
    }
    dots.sort(null);
    return dots;
  }

  /** Returns the place with only the named properties, nested as before. Null keeps them all. */
  public static Place keep(Place place, @Nullable List<String> names) {
    if (names == null || place.properties().isEmpty()) {
      return place;
    }
    Map<String, @Nullable Object> kept = new LinkedHashMap<>();
    names.forEach(name -> copy(place.properties(), path(place.properties(), name), kept));
    return place.withProperties(kept);
  }

  private static void copy(Map<?, ?> from, List<String> path, Map<String, @Nullable Object> into) {
    if (path.size() == 1) {
      into.put(path.get(0), from.get(path.get(0)));
    } else if (!path.isEmpty()) {
      // A copy, since an earlier name may have kept the place's own map.
      Map<String, @Nullable Object> inner = new LinkedHashMap<>();
      if (into.get(path.get(0)) instanceof Map<?, ?> earlier) {
        earlier.forEach((name, value) -> inner.put(String.valueOf(name), value));
      }
      copy((Map<?, ?>) requireNonNull(from.get(path.get(0))), path.subList(1, path.size()), inner);
      into.put(path.get(0), inner);
    }
  }
}
