package io.nearcast.formats;

import io.nearcast.index.Internal;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Thrown when one record or row cannot be used. Processing continues with the next one. */
@Internal
public final class BadRecord extends RuntimeException {
  private static final int MAX_QUOTED_CHARS = 60;

  /** The kinds of fault, as named in reject headers and metrics. */
  public enum Kind {
    MALFORMED,
    MISSING_FIELD,
    INVALID_FIELD,
    OUT_OF_RANGE,
    NULL_ISLAND, // Latitude and longitude are both 0.
    FUTURE,
    TOO_LARGE,
    INVALID_QUERY,
    NO_FIX,
    /** Handling the record failed for a cause that no check foresaw. */
    FAILED;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  private final Kind kind;
  private final String reason;

  public BadRecord(Kind kind, @Nullable String reason) {
    super(reason, null, /* enableSuppression= */ false, /* writableStackTrace= */ false);
    this.kind = kind;
    this.reason = String.valueOf(reason);
  }

  public static BadRecord malformed(String reason) {
    return new BadRecord(Kind.MALFORMED, reason);
  }

  public static BadRecord missing(String field) {
    return new BadRecord(Kind.MISSING_FIELD, field + " is missing");
  }

  public static BadRecord invalid(@Nullable String reason) {
    return new BadRecord(Kind.INVALID_FIELD, reason);
  }

  public static BadRecord invalid(String field, String wanted, @Nullable Object value) {
    return invalid(field + " must be " + wanted + ", but is " + quote(value));
  }

  /** A value as it may appear in a message: short, and in quotes if it is text. */
  public static String quote(@Nullable Object value) {
    if (value instanceof Map || value instanceof List) {
      return value instanceof Map ? "an object" : "a list";
    }
    String text = String.valueOf(value);
    String shown =
        text.length() > MAX_QUOTED_CHARS ? text.substring(0, MAX_QUOTED_CHARS) + "..." : text;
    return value instanceof String ? '"' + shown + '"' : shown;
  }

  public Kind kind() {
    return kind;
  }

  public String reason() {
    return reason;
  }
}
