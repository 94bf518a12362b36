package io.nearcast.app.terminal;

import io.nearcast.engine.Result;
import io.nearcast.engine.ZoneEvents;
import io.nearcast.index.Neighbour;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.StringJoiner;

/** Formats results as text for the terminal. With {@code geo}, distances are in metres. */
public final class ResultText {
  private static final DateTimeFormatter CLOCK =
      DateTimeFormatter.ofPattern("HH:mm:ss").withZone(ZoneOffset.UTC);

  private ResultText() {}

  /** Formats a result as one line, such as {@code 12:00:07 u1/default #4 +p7 (168 m) -p1}. */
  public static String of(Result result, boolean geo) {
    StringJoiner line = new StringJoiner(" ");
    line.add(CLOCK.format(Instant.ofEpochMilli(result.time())))
        .add(result.user() + "/" + result.query())
        .add("#" + result.seq());
    if (result.type() != Result.Type.DELTA) {
      line.add(result.type().toString());
    }
    result.added().forEach(neighbour -> line.add("+" + describe(neighbour, geo)));
    ZoneEvents events = result.zoneEvents();
    if (events == null) {
      result.removed().forEach(id -> line.add("-" + id));
    } else {
      events.exits().forEach(exit -> line.add("-" + exit.id() + " (" + exit.reason() + ")"));
      events.crossed().forEach(id -> line.add(">" + id + " (crossed)"));
    }
    result.updated().forEach(neighbour -> line.add("~" + describe(neighbour, geo)));
    if (result.order() != null && result.type() == Result.Type.DELTA) {
      line.add("order: " + String.join(", ", result.order()));
    }
    return line.toString();
  }

  /** Formats a neighbour's distance, preceded by its travel time if it has one. */
  public static String measure(Neighbour neighbour, boolean geo) {
    return (neighbour.isTrip()
            ? String.format(Locale.ROOT, "%.1f min, ", neighbour.seconds() / 60)
            : "")
        + distance(neighbour.distance(), geo);
  }

  private static String describe(Neighbour neighbour, boolean geo) {
    return neighbour.id() + " (" + measure(neighbour, geo) + ")";
  }

  private static String distance(double distance, boolean geo) {
    if (!geo) {
      return new BigDecimal(distance, new MathContext(6)).stripTrailingZeros().toPlainString();
    }
    return distance < 10_000
        ? String.format(Locale.ROOT, "%.0f m", distance)
        : String.format(Locale.ROOT, "%.1f km", distance / 1000);
  }
}
