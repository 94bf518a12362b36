package io.nearcast.formats;

import io.nearcast.index.Internal;
import io.nearcast.index.Metric;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a coordinate: a number, or text as people and spreadsheets write one. */
@Internal
public final class Coordinates {
  private static final Pattern DECIMAL =
      Pattern.compile("[-+]?([0-9]++\\.?[0-9]*+|\\.[0-9]++)([eE][-+]?[0-9]++)?");
  private static final Pattern MAYBE_THOUSANDS = Pattern.compile("[-+]?[1-9][0-9]{0,2},[0-9]{3}");
  private static final String PART = "([0-9]++(?:\\.[0-9]++)?)";
  private static final Pattern DEGREES =
      Pattern.compile(
          "(?i)([NSEW])? *+([-+])?"
              + PART
              + " *+(?:[°º] *+(?:"
              + PART
              + " *+['′’] *+(?:"
              + PART
              + " *+(?:\"|″|”|'') *+)?)?)?([NSEW])?");

  private Coordinates() {}

  /**
   * Reads one coordinate. {@code hemispheres} has the letters of the positive and the negative
   * side, such as "NS", and is empty if the value is not in degrees.
   */
  public static double parse(String field, @Nullable Object value, String hemispheres) {
    if (value instanceof Number number) {
      return number.doubleValue();
    }
    if (value == null) {
      throw BadRecord.missing(field);
    }
    if (value instanceof String raw) {
      String text = raw.strip().replace('\u2212', '-');
      if (hemispheres.isEmpty() && MAYBE_THOUSANDS.matcher(text).matches()) {
        throw BadRecord.invalid(
            field, "written without a comma that could mark either thousands or decimals", value);
      }
      text = text.replace(',', '.');
      if (DECIMAL.matcher(text).matches()) {
        return Double.parseDouble(text);
      }
      Matcher degrees = DEGREES.matcher(text);
      if (!hemispheres.isEmpty() && degrees.matches()) {
        return sexagesimal(degrees, hemispheres)
            .orElseThrow(
                () ->
                    BadRecord.invalid(
                        field,
                        "degrees " + hemispheres.charAt(0) + " or " + hemispheres.charAt(1),
                        value));
      }
    }
    throw BadRecord.invalid(field, "a number", value);
  }

  private static Optional<Double> sexagesimal(Matcher parts, String hemispheres) {
    String letter =
        (Objects.toString(parts.group(1), "") + Objects.toString(parts.group(6), ""))
            .toUpperCase(Locale.ROOT);
    double minutes = Double.parseDouble(Objects.toString(parts.group(4), "0"));
    double seconds = Double.parseDouble(Objects.toString(parts.group(5), "0"));
    boolean signed = parts.group(2) != null;
    if (letter.length() > 1
        || !hemispheres.contains(letter)
        || (signed && !letter.isEmpty())
        || minutes >= 60
        || seconds >= 60) {
      return Optional.empty();
    }
    boolean negative = "-".equals(parts.group(2)) || letter.equals(hemispheres.substring(1));
    return Optional.of(
        (negative ? -1 : 1) * (Double.parseDouble(parts.group(3)) + minutes / 60 + seconds / 3600));
  }

  static double x(String field, @Nullable Object value, Metric metric) {
    return parse(field, value, metric == Metric.GEO ? "EW" : "");
  }

  static double y(String field, @Nullable Object value, Metric metric) {
    return parse(field, value, metric == Metric.GEO ? "NS" : "");
  }
}
