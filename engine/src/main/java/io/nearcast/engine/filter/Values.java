package io.nearcast.engine.filter;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How property values compare, given that files such as CSV store everything as text. */
public final class Values {
  private static final Pattern INTEGER = Pattern.compile("([-+]?)0*([0-9]++)(?:\\.0*+)?");
  private static final Pattern DECIMAL =
      Pattern.compile("[-+]?([0-9]++\\.?[0-9]*+|\\.[0-9]++)([eE][-+]?[0-9]++)?");
  private static final int LONG_DIGITS = 19;

  private Values() {}

  /** An integer too large for a long. It is kept as digits, since parsing takes quadratic time. */
  private record Huge(int sign, String digits) {}

  /** Text equals identical text, and also a number or boolean that it spells. */
  public static boolean equal(@Nullable Object a, @Nullable Object b) {
    if (a instanceof Number || b instanceof Number) {
      Object first = asNumber(a);
      Object second = asNumber(b);
      return first != null && second != null && compare(first, second) == 0;
    }
    if (a instanceof Boolean || b instanceof Boolean) {
      return String.valueOf(a).equalsIgnoreCase(String.valueOf(b));
    }
    return Objects.equals(a, b);
  }

  /**
   * Whether the value is this id, or a list that has it. Unlike {@link #equal}, this tells "7" from
   * "007", which are different users. A whole number means its digits.
   */
  public static boolean hasId(@Nullable Object value, String id) {
    if (!(value instanceof List<?> list)) {
      return isId(value, id);
    }
    for (int i = 0; i < list.size(); i++) {
      if (isId(list.get(i), id)) {
        return true;
      }
    }
    return false;
  }

  private static boolean isId(@Nullable Object value, String id) {
    if (value instanceof String text) {
      return text.equals(id);
    }
    return (value instanceof Long || value instanceof Integer || value instanceof BigInteger)
        && id.equals(value.toString());
  }

  /** A hash that is the same for any two values that are {@link #equal}. */
  public static long key(Object value) {
    Object number = asNumber(value);
    if (number instanceof Long whole) {
      return whole;
    }
    if (number instanceof Double fraction) {
      return Double.doubleToLongBits(fraction);
    }
    String text = number instanceof Huge huge ? huge.digits() : value.toString();
    text = text.equalsIgnoreCase("true") ? "true" : text.equalsIgnoreCase("false") ? "false" : text;
    return (long) text.hashCode() << Integer.SIZE | text.length();
  }

  /**
   * The canonical form of a number, for {@link #compare}: a long if it is whole and fits, a double
   * if it is not whole. Null if the value is no number and spells none.
   */
  public static @Nullable Object asNumber(@Nullable Object value) {
    if (value instanceof Long) {
      return value;
    }
    if (value instanceof String text) {
      return text.isEmpty() || text.charAt(0) > '9' ? null : ofText(text);
    }
    if (value instanceof Double || value instanceof Float) {
      return ofDouble(((Number) value).doubleValue());
    }
    return value instanceof Number other ? ofText(other.toString()) : null;
  }

  private static @Nullable Object ofText(String text) {
    Matcher whole = INTEGER.matcher(text);
    if (!whole.matches()) {
      return DECIMAL.matcher(text).matches() ? ofDouble(Double.parseDouble(text)) : null;
    }
    String signed = whole.group(1) + whole.group(2);
    return whole.group(2).length() < LONG_DIGITS
            || (whole.group(2).length() == LONG_DIGITS
                && new BigInteger(signed).bitLength() < Long.SIZE)
        ? (Object) Long.valueOf(signed)
        : new Huge(whole.group(1).equals("-") ? -1 : 1, whole.group(2));
  }

  private static @Nullable Object ofDouble(double value) {
    if (value != Math.rint(value) || Double.isInfinite(value)) {
      return Double.isNaN(value) ? null : value;
    }
    return Math.abs(value) < 0x1p63
        ? (Object) (long) value
        : ofText(new BigDecimal(value).toPlainString());
  }

  /** Compares two results of {@link #asNumber}. Integers compare exactly at any length. */
  public static int compare(Object a, Object b) {
    if (a instanceof Long first && b instanceof Long second) {
      return Long.compare(first, second);
    }
    if (a instanceof Huge first && b instanceof Huge second && first.sign() == second.sign()) {
      int byLength = Integer.compare(first.digits().length(), second.digits().length());
      return first.sign() * (byLength != 0 ? byLength : first.digits().compareTo(second.digits()));
    }
    return Double.compare(roughly(a), roughly(b));
  }

  /** Converts for comparing across forms. A fraction is below 2^52, where every long is exact. */
  private static double roughly(Object number) {
    return number instanceof Huge huge
        ? huge.sign() * Double.MAX_VALUE
        : ((Number) number).doubleValue();
  }

  /**
   * About how many {@linkplain io.nearcast.engine.quota.Costs#steps steps} it takes to compare this
   * value.
   */
  public static int steps(@Nullable Object value) {
    if (value instanceof List<?> list) {
      return list.stream().mapToInt(Values::steps).sum();
    }
    // Text that may spell a number goes through a regular expression.
    return value instanceof String text && !text.isEmpty() && text.charAt(0) <= '9'
        ? 20 + text.length()
        : 2;
  }
}
