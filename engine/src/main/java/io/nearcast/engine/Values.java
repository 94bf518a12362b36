package io.nearcast.engine;

import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How property values compare, given that files such as CSV store everything as text. */
final class Values {
  private static final Pattern INTEGER = Pattern.compile("[-+]?[0-9]{1,18}");
  private static final Pattern DECIMAL =
      Pattern.compile("[-+]?([0-9]++\\.?[0-9]*+|\\.[0-9]++)([eE][-+]?[0-9]++)?");

  private Values() {}

  /** Text equals text letter by letter, and equals a number or boolean that it spells. */
  static boolean equal(@Nullable Object a, @Nullable Object b) {
    if (a instanceof Number || b instanceof Number) {
      Number first = asNumber(a);
      Number second = asNumber(b);
      return first != null && second != null && compare(first, second) == 0;
    }
    if (a instanceof Boolean || b instanceof Boolean) {
      return String.valueOf(a).equalsIgnoreCase(String.valueOf(b));
    }
    return Objects.equals(a, b);
  }

  static @Nullable Number asNumber(@Nullable Object value) {
    if (value instanceof String text) {
      if (INTEGER.matcher(text).matches()) {
        return Long.valueOf(text);
      }
      return DECIMAL.matcher(text).matches() ? Double.valueOf(text) : null;
    }
    return value instanceof Number number && !Double.isNaN(number.doubleValue()) ? number : null;
  }

  /** Two longs compare exactly, even beyond the 53 bits of a double. */
  static int compare(Number a, Number b) {
    return a instanceof Long && b instanceof Long
        ? Long.compare(a.longValue(), b.longValue())
        : Double.compare(a.doubleValue() + 0.0, b.doubleValue() + 0.0);
  }
}
