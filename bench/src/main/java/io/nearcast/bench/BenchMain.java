package io.nearcast.bench;

import io.nearcast.app.Main;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code nearcast bench}. */
@Command(
    name = "bench",
    description = "Run the benchmarks behind the docs. Each prints Markdown tables.",
    subcommands = {LiveBench.class, PapersBench.class},
    footer = {"%nExample:", "  nearcast bench live"})
public final class BenchMain {
  private BenchMain() {}

  public static void main(String[] args) {
    Main.run(args, List.of(new BenchMain()));
  }
}
