package io.nearcast.bench.harness;

import io.nearcast.app.terminal.Output;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** Prints a Markdown table, a row at a time, so that a long run shows its results as it goes. */
public final class Table {
  public Table(String title, String... headings) {
    print("");
    print("### " + title);
    print("");
    row((Object[]) headings);
    row(Collections.nCopies(headings.length, "---").toArray());
  }

  public void row(Object... cells) {
    print(Stream.of(cells).map(Table::cell).collect(Collectors.joining(" | ", "| ", " |")));
  }

  /** Counts in full, and measurements to three digits. */
  public static String cell(Object value) {
    if (value instanceof Double number) {
      BigDecimal rounded =
          Double.isFinite(number) ? new BigDecimal(number, new MathContext(3)) : null;
      return rounded == null
          ? "-"
          : String.format(Locale.ROOT, "%,." + Math.max(0, rounded.scale()) + "f", rounded);
    }
    return value instanceof Number count
        ? String.format(Locale.ROOT, "%,d", count.longValue())
        : value.toString();
  }

  public static String percent(double share) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * share);
  }

  public static void print(String line) {
    try (Output out = new Output()) {
      out.line(line);
    }
  }

  public static double median(double... values) {
    return DoubleStream.of(values).sorted().toArray()[values.length / 2];
  }

  public static String medianAndRange(double... values) {
    DoubleSummaryStatistics all = DoubleStream.of(values).summaryStatistics();
    return cell(median(values)) + " (" + cell(all.getMin()) + " to " + cell(all.getMax()) + ")";
  }
}
