package io.nearcast.engine.filter;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The values that a filter lists, as a set whose lookup agrees with {@link Values#equal}. */
public final class ValueSet {
  private final Set<String> texts = new HashSet<>();

  /** The values that were given as numbers or booleans. They equal any text that spells them. */
  private final List<Object> numbers = new ArrayList<>();

  private final Set<Boolean> booleans = new HashSet<>();

  /** The given numbers and booleans, together with those that a listed text spells. */
  private final List<Object> spelledNumbers = new ArrayList<>();

  private final Set<Boolean> spelledBooleans = new HashSet<>();
  private boolean hasNull;

  public ValueSet(List<?> values) {
    values.forEach(this::add);
    // Numbers are sorted instead of hashed, since a client could choose ones whose hashes collide.
    numbers.sort(Values::compare);
    spelledNumbers.sort(Values::compare);
  }

  private void add(@Nullable Object value) {
    hasNull |= value == null;
    if (value instanceof String text) {
      texts.add(text);
    }
    Object number = Values.asNumber(value);
    if (number != null) {
      spelledNumbers.add(number);
    }
    if (number != null && value instanceof Number) {
      numbers.add(number);
    }
    Boolean truth = number == null ? asBoolean(value) : null;
    if (truth != null) {
      spelledBooleans.add(truth);
    }
    if (value instanceof Boolean given) {
      booleans.add(given);
    }
  }

  public boolean contains(@Nullable Object value) {
    if (value instanceof String text) {
      return texts.contains(text) || hasNumber(numbers, text) || booleans.contains(asBoolean(text));
    }
    return value == null
        ? hasNull
        : value instanceof Boolean
            ? spelledBooleans.contains(value)
            : hasNumber(spelledNumbers, value);
  }

  private static boolean hasNumber(List<Object> sorted, Object value) {
    Object number = sorted.isEmpty() ? null : Values.asNumber(value);
    return number != null && Collections.binarySearch(sorted, number, Values::compare) >= 0;
  }

  private static @Nullable Boolean asBoolean(@Nullable Object value) {
    return Values.equal(value, true)
        ? Boolean.TRUE
        : Values.equal(value, false) ? Boolean.FALSE : null;
  }
}
