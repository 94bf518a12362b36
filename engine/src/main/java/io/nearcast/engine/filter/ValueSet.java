package io.nearcast.engine.filter;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The values that a filter lists. A look-up agrees with {@link Values#equal}, without trying each
 * of them.
 */
public final class ValueSet {
  private final Set<String> texts = new HashSet<>();

  /** Those that were given as numbers or booleans. They equal any text that spells them. */
  private final Set<Object> numbers = new TreeSet<>(Values::compare);

  private final Set<Boolean> booleans = new HashSet<>();

  /** The same, together with those that a listed text spells. */
  private final Set<Object> spelledNumbers = new TreeSet<>(Values::compare);

  private final Set<Boolean> spelledBooleans = new HashSet<>();
  private boolean hasNull;

  public ValueSet(List<?> values) {
    values.forEach(this::add);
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
    Boolean truth = asBoolean(value);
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

  private static boolean hasNumber(Set<Object> set, Object value) {
    Object number = set.isEmpty() ? null : Values.asNumber(value);
    return number != null && set.contains(number);
  }

  private static @Nullable Boolean asBoolean(@Nullable Object value) {
    return Values.equal(value, true)
        ? Boolean.TRUE
        : Values.equal(value, false) ? Boolean.FALSE : null;
  }
}
