package io.nearcast.app.search;

import io.nearcast.engine.Query;
import io.nearcast.engine.Where;
import io.nearcast.engine.filter.PropertyNames;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.formats.BadRecord;
import io.nearcast.index.Place;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Warns of filters on properties that no place has, which are most likely misspelt. */
public final class PropertyCheck {
  private static final int MAX_NAMES = 2000;
  private static final int MAX_SUGGESTED = 3;
  private static final int MAX_CHECKED = 20;
  private static final int MAX_DEPTH = 3;
  private static final int MAX_COMPARED_CHARS = 100;

  private PropertyCheck() {}

  /** Checks the filters, and warns if a travel-time query matches a place that is no point. */
  public static List<String> warnings(List<Query> queries, Collection<Place> places) {
    List<Where> travelling =
        queries.stream()
            .filter(query -> query.travel() != null)
            .map(Query::where)
            .distinct()
            .limit(MAX_CHECKED)
            .toList();
    List<String> warnings = new ArrayList<>(warnings(queries.stream().map(Query::where), places));
    if (!travelling.isEmpty()) {
      places.stream()
          .filter(place -> !place.isPoint() && travelling.stream().anyMatch(w -> w.test(place)))
          .findFirst()
          .ifPresent(shape -> warnings.add(TravelNetwork.refusalOf(shape)));
    }
    return warnings;
  }

  /** Returns a warning for each unknown property, or none if there are no places at all. */
  public static List<String> warnings(Stream<Where> filters, Collection<Place> places) {
    Set<String> unknown =
        filters
            .flatMap(
                where ->
                    Stream.concat(
                        Stream.of(where),
                        Stream.ofNullable(where.alternatives()).flatMap(List::stream)))
            .flatMap(where -> where.asMap().keySet().stream())
            .distinct()
            .limit(MAX_CHECKED)
            .collect(Collectors.toCollection(LinkedHashSet::new));
    for (Iterator<Place> each = places.iterator(); !unknown.isEmpty() && each.hasNext(); ) {
      Map<String, @Nullable Object> properties = each.next().properties();
      unknown.removeIf(
          name -> properties.containsKey(name) || PropertyNames.get(properties, name) != null);
    }
    if (unknown.isEmpty() || places.isEmpty()) {
      return List.of();
    }
    Set<String> known = new TreeSet<>();
    places.stream()
        .takeWhile(place -> known.size() < MAX_NAMES)
        .forEach(place -> collect("", place.properties(), 1, known));
    return unknown.stream()
        .map(
            name ->
                "no place has the property "
                    + BadRecord.quote(name)
                    + (known.isEmpty()
                        ? ", or any other"
                        : "; the nearest names are " + nearest(name, known)))
        .toList();
  }

  private static void collect(String prefix, Map<?, ?> properties, int depth, Set<String> into) {
    properties.forEach(
        (name, value) -> {
          if (value instanceof Map<?, ?> inner && depth < MAX_DEPTH) {
            collect(prefix + name + ".", inner, depth + 1, into);
          } else {
            into.add(prefix + name);
          }
        });
  }

  private static String nearest(String name, Set<String> known) {
    Map<String, Integer> distances = new LinkedHashMap<>();
    known.forEach(
        other ->
            distances.put(
                other,
                Math.min(
                    levenshtein(name, other),
                    levenshtein(name, other.substring(other.lastIndexOf('.') + 1)))));
    return distances.entrySet().stream()
        .sorted(Map.Entry.comparingByValue())
        .limit(MAX_SUGGESTED)
        .map(entry -> BadRecord.quote(entry.getKey()))
        .collect(Collectors.joining(", "));
  }

  private static int levenshtein(String a, String b) {
    int width = Math.min(b.length(), MAX_COMPARED_CHARS);
    int[] row = IntStream.rangeClosed(0, width).toArray();
    for (int i = 0; i < Math.min(a.length(), MAX_COMPARED_CHARS); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j <= width; j++) {
        int replaced = diagonal + (a.regionMatches(true, i, b, j - 1, 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, 1 + Math.min(row[j], row[j - 1]));
      }
    }
    return row[width];
  }
}
