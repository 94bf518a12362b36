package io.nearcast.formats;

import static java.util.Objects.requireNonNull;

import io.nearcast.index.Internal;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses and formats durations as options and records write them, such as {@code 30s}. */
@Internal
public final class Durations {
  public static final String EXAMPLES = "a duration such as 500ms, 30s, 10m, 2h or 7d";

  /** The unlimited time to live, which is written {@code none}. */
  public static final long FOR_EVER = Long.MAX_VALUE;

  private static final Pattern SYNTAX =
      Pattern.compile("([0-9]{1,13}(?:\\.[0-9]{1,3})?)(ms|s|m|h|d)");
  private static final Map<String, Long> UNIT_MILLIS =
      Map.of("ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);
  private static final Duration MAX_TTL = Duration.ofDays(36_500);

  private Durations() {}

  public static Optional<Duration> parse(String text) {
    Matcher parts = SYNTAX.matcher(text);
    return parts.matches()
        ? Optional.of(
            Duration.ofMillis(
                Math.round(
                    Double.parseDouble(parts.group(1))
                        * requireNonNull(UNIT_MILLIS.get(parts.group(2))))))
        : Optional.empty();
  }

  public static long parseTtl(String field, Object value) {
    if (value.equals("none")) {
      return FOR_EVER;
    }
    return parse(value.toString())
        .filter(ttl -> !ttl.isZero() && ttl.compareTo(MAX_TTL) <= 0)
        .orElseThrow(
            () -> BadRecord.invalid(field, EXAMPLES + ", from 1 ms to 100 years, or none", value))
        .toMillis();
  }

  static String formatTtl(long millis) {
    return millis == FOR_EVER ? "none" : text(millis);
  }

  public static String text(long millis) {
    return millis % 1000 == 0 ? millis / 1000 + "s" : millis + "ms";
  }
}
