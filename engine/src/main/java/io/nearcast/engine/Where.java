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
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Conditions on a place's properties, all of which must hold. Immutable.
 *
 * <p>Each is a value to equal, a list of values to be among, or a map of the operators {@code gt},
 * {@code gte}, {@code lt}, {@code lte}, {@code ne} and {@code exists}. A property that is a list
 * matches when one of its elements does. A missing property equals null and nothing else. A name
 * may be a path such as {@code tags.amenity}.
 *
 * <p>The operator {@code Map.of("user", "id")} asks for the id of the user whose query it is.
 */
public final class Where implements Predicate<Place> {
  private static final int MAX_INDEXED_OPTIONS = 100;

  /** Lists up to this length are scanned, and longer ones are put into a {@link ValueSet}. */
  private static final int MAX_SCANNED_OPTIONS = 4;

  /** Matches every place. */
  public static final Where ANY = new Where(Map.of(), null, null);

  private final Map<String, @Nullable Object> source;
  private final List<Equality> equalities = new ArrayList<>();
  private final List<Condition> conditions = new ArrayList<>();

  private int listedValueCount;

  /** The properties that must equal or list the asking user's id. */
  private final List<String> userProperties = new ArrayList<>(0);

  private final @Nullable List<Where> alternatives;
  private final @Nullable Set<String> ids;

  private interface Check {
    boolean passes(@Nullable Object value);
  }

  private record Condition(String property, Check check) {}

  private Where(
      Map<String, ? extends @Nullable Object> source,
      @Nullable List<Where> alternatives,
      @Nullable Set<String> ids) {
    this.alternatives = alternatives;
    this.ids = ids;
    if (ids != null) {
      equalities.add(Equality.ofIds(ids));
    }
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
                (name, operand) -> addOperator(property, String.valueOf(name), operand));
          }
        });
  }

  private void addOperator(String property, String name, @Nullable Object operand) {
    if (!name.equals("user")) {
      conditions.add(new Condition(property, operator(property, name, operand)));
    } else if ("id".equals(operand)) {
      userProperties.add(property);
    } else {
      throw invalid(property, "needs \"id\" after user");
    }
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

  /**
   * The conditions that an index can serve when this user asks. Callers must not change the list.
   */
  @Internal
  public List<Equality> equalities(String user) {
    if (userProperties.isEmpty()) {
      return equalities;
    }
    List<Equality> all = new ArrayList<>();
    userProperties.forEach(
        property -> all.add(new Equality(property, new long[] {Equality.tag(property, user)})));
    all.addAll(equalities);
    return all;
  }

  /** Parses conditions such as {@code Map.of("kind", "taxi", "seats", Map.of("gte", 4))}. */
  public static Where of(Map<String, ? extends @Nullable Object> conditions) {
    return conditions.isEmpty() ? ANY : new Where(conditions, null, null);
  }

  /** Returns these conditions, with the further one that at least one of the alternatives holds. */
  public Where withAny(List<Where> alternatives) {
    if (alternatives.stream().anyMatch(one -> one.alternatives != null || one.ids != null)) {
      throw new IllegalArgumentException("an alternative may have only conditions on properties");
    }
    return new Where(source, List.copyOf(alternatives), ids);
  }

  /** Returns these conditions, with the further one that the place has one of the ids. */
  public Where withIds(Collection<String> ids) {
    return new Where(source, alternatives, Collections.unmodifiableSet(new LinkedHashSet<>(ids)));
  }

  @Internal
  public @Nullable List<Where> alternatives() {
    return alternatives;
  }

  @Internal
  public @Nullable Set<String> ids() {
    return ids;
  }

  /** Whether a condition names the asking user, so that only a standing query can use it. */
  @Internal
  public boolean needsUser() {
    return !userProperties.isEmpty()
        || (alternatives != null && alternatives.stream().anyMatch(Where::needsUser));
  }

  /** The conditions on properties as they were given, without alternatives and ids. */
  public Map<String, @Nullable Object> asMap() {
    return source;
  }

  /**
   * The number of conditions, where each operator counts as one, and so does an empty alternative.
   */
  @Internal
  public int conditionCount() {
    return conditions.size()
        + userProperties.size()
        + sumOfAlternatives(one -> Math.max(1, one.conditionCount()));
  }

  @Internal
  public int listedValueCount() {
    return listedValueCount
        + (ids == null ? 0 : ids.size())
        + sumOfAlternatives(Where::listedValueCount);
  }

  private int sumOfAlternatives(ToIntFunction<Where> count) {
    return alternatives == null ? 0 : alternatives.stream().mapToInt(count).sum();
  }

  /** No user is asking here, so a condition on the user's id never holds. */
  @Override
  public boolean test(Place place) {
    return test(place, /* user= */ null, /* costs= */ null);
  }

  /** As {@link #test(Place)}, for the given user, and counting the work. */
  @Internal
  public boolean test(Place place, @Nullable String user, @Nullable Costs costs) {
    if (ids != null && !ids.contains(place.id())) {
      return false;
    }
    for (int i = 0; i < userProperties.size(); i++) {
      Object value = PropertyNames.get(place.properties(), userProperties.get(i));
      if (costs != null) {
        costs.otherSteps +=
            PropertyNames.steps(place.properties(), userProperties.get(i))
                + (value instanceof List<?> list ? list.size() : 1);
      }
      if (user == null || !Values.hasId(value, user)) {
        return false;
      }
    }
    for (int i = 0; i < conditions.size(); i++) {
      Condition condition = conditions.get(i);
      if (!condition.check().passes(valueOf(place, condition.property(), costs))) {
        return false;
      }
    }
    return alternatives == null
        || alternatives.stream().anyMatch(one -> one.test(place, user, costs));
  }

  private static @Nullable Object valueOf(Place place, String property, @Nullable Costs costs) {
    Object value = PropertyNames.get(place.properties(), property);
    if (costs != null) {
      costs.otherSteps += PropertyNames.steps(place.properties(), property) + Values.steps(value);
    }
    return value;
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
              "has the unknown operator \""
                  + name
                  + "\"; use gt, gte, lt, lte, ne, exists or user");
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
    return other instanceof Where that
        && source.equals(that.source)
        && Objects.equals(alternatives, that.alternatives)
        && Objects.equals(ids, that.ids);
  }

  @Override
  public int hashCode() {
    int ofSource =
        listedValueCount > MAX_INDEXED_OPTIONS
            ? source.keySet().hashCode() + listedValueCount
            : source.hashCode();
    return Objects.hash(ofSource, alternatives, ids);
  }

  @Override
  public String toString() {
    return source
        + (alternatives == null ? "" : " and any of " + alternatives)
        + (ids == null ? "" : " with an id in " + ids);
  }
}
