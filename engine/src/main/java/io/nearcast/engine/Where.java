package io.nearcast.engine;

import io.nearcast.engine.filter.Equality;
import io.nearcast.engine.filter.PropertyNames;
import io.nearcast.engine.filter.ValueSet;
import io.nearcast.engine.filter.Values;
import io.nearcast.engine.quota.Costs;
import io.nearcast.index.Internal;
import io.nearcast.index.Place;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Conditions on a place's properties, all of which must hold. Immutable.
 *
 * <p>Each is a value to equal, a list of values to be among, or a map of the operators {@code gt},
 * {@code gte}, {@code lt}, {@code lte}, {@code ne} and {@code exists}. A property that is a list
 * matches when one of its elements does. A missing property equals null and nothing else. A name
 * may be a path such as {@code tags.amenity}.
 */
public final class Where implements Predicate<Place> {
  private static final int MAX_INDEXED_OPTIONS = 100;

  /** Lists up to this length are scanned, and longer ones are put into a {@link ValueSet}. */
  private static final int MAX_SCANNED_OPTIONS = 4;

  /** Matches every place. */
  public static final Where ANY = new Where(Map.of());

  private final Map<String, @Nullable Object> source;
  private final List<Equality> equalities = new ArrayList<>();
  private final List<Condition> conditions = new ArrayList<>();

  private int listedValueCount;

  private interface Check {
    boolean passes(@Nullable Object value);
  }

  private record Condition(String property, Check check) {}

  private Where(Map<String, ? extends @Nullable Object> source) {
    this.source = Collections.unmodifiableMap(new LinkedHashMap<>(source));
    source.forEach(
        (property, wanted) -> {
          if (!(wanted instanceof Map<?, ?> operators)) {
            conditions.add(new Condition(property, among(property, wanted)));
            addEquality(
                property,
                wanted instanceof List<?> list ? list : Collections.singletonList(wanted));
          } else if (operators.isEmpty()) {
            throw invalid(property, "has no operator");
          } else {
            operators.forEach(
                (name, operand) ->
                    conditions.add(
                        new Condition(
                            property, operator(property, String.valueOf(name), operand))));
          }
        });
  }

  /** Offers a condition for indexing, unless it lists null (no property) or too many values. */
  private void addEquality(String property, List<?> options) {
    if (options.size() <= MAX_INDEXED_OPTIONS && options.stream().allMatch(Objects::nonNull)) {
      equalities.add(
          new Equality(
              property,
              options.stream()
                  .mapToLong(option -> Equality.tag(property, option))
                  .distinct()
                  .toArray()));
    }
  }

  /** The conditions that a property index can serve. Callers must not change the list. */
  @Internal
  public List<Equality> equalities() {
    return equalities;
  }

  /** Parses conditions such as {@code Map.of("kind", "taxi", "seats", Map.of("gte", 4))}. */
  public static Where of(Map<String, ? extends @Nullable Object> conditions) {
    return conditions.isEmpty() ? ANY : new Where(conditions);
  }

  /** The conditions as they were given. */
  public Map<String, @Nullable Object> asMap() {
    return source;
  }

  /** The number of conditions, where each operator counts as one. */
  @Internal
  public int conditionCount() {
    return conditions.size();
  }

  @Internal
  public int listedValueCount() {
    return listedValueCount;
  }

  @Override
  public boolean test(Place place) {
    return test(place, null);
  }

  /** As {@link #test(Place)}, counting the work. */
  @Internal
  public boolean test(Place place, @Nullable Costs costs) {
    for (int i = 0; i < conditions.size(); i++) {
      Condition condition = conditions.get(i);
      Object value = PropertyNames.get(place.properties(), condition.property());
      if (costs != null) {
        costs.otherSteps +=
            PropertyNames.steps(place.properties(), condition.property()) + Values.steps(value);
      }
      if (!condition.check().passes(value)) {
        return false;
      }
    }
    return true;
  }

  private Check operator(String property, String name, @Nullable Object operand) {
    return switch (name) {
      case "gt" -> ordering(property, name, operand, order -> order > 0);
      case "gte" -> ordering(property, name, operand, order -> order >= 0);
      case "lt" -> ordering(property, name, operand, order -> order < 0);
      case "lte" -> ordering(property, name, operand, order -> order <= 0);
      case "ne" -> {
        Check equal = among(property, operand);
        yield value -> !equal.passes(value);
      }
      case "exists" -> {
        if (!(operand instanceof Boolean wanted)) {
          throw invalid(property, "needs true or false after exists");
        }
        yield value -> (value != null) == wanted;
      }
      default ->
          throw invalid(
              property,
              "has the unknown operator \"" + name + "\"; use gt, gte, lt, lte, ne or exists");
    };
  }

  private Check among(String property, @Nullable Object wanted) {
    @Nullable Object[] options =
        wanted instanceof List<?> list ? list.toArray() : new Object[] {wanted};
    for (Object option : options) {
      if (!(option instanceof Number) && (option instanceof Map || option instanceof List)) {
        throw invalid(property, "may list only text, numbers, true, false and null");
      }
    }
    listedValueCount += wanted instanceof List ? options.length : 0;
    if (options.length > MAX_SCANNED_OPTIONS) {
      // The set is built lazily, so that the work counts against the quota of the first search.
      AtomicReference<@Nullable ValueSet> built = new AtomicReference<>();
      return anyElement(
          value -> {
            ValueSet set = built.get();
            if (set == null) {
              set = new ValueSet(Arrays.asList(options));
              built.set(set);
            }
            return set.contains(value);
          });
    }
    return anyElement(
        value -> {
          for (Object option : options) {
            if (Values.equal(value, option)) {
              return true;
            }
          }
          return false;
        });
  }

  private static Check ordering(
      String property, String name, @Nullable Object operand, IntPredicate wanted) {
    Object bound = Values.asNumber(operand);
    if (bound != null) {
      return anyElement(
          value -> {
            Object number = Values.asNumber(value);
            return number != null && wanted.test(Values.compare(number, bound));
          });
    }
    if (operand instanceof String text) {
      return anyElement(
          value -> value instanceof String other && wanted.test(other.compareTo(text)));
    }
    throw invalid(property, "needs a number or text after " + name);
  }

  private static Check anyElement(Check check) {
    return value ->
        value instanceof List<?> list ? list.stream().anyMatch(check::passes) : check.passes(value);
  }

  private static IllegalArgumentException invalid(String property, String problem) {
    return new IllegalArgumentException("where." + property + " " + problem);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Where that && source.equals(that.source);
  }

  @Override
  public int hashCode() {
    return listedValueCount > MAX_INDEXED_OPTIONS
        ? source.keySet().hashCode() + listedValueCount
        : source.hashCode();
  }

  @Override
  public String toString() {
    return source.toString();
  }
}
