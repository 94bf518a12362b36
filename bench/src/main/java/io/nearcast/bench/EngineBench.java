package io.nearcast.bench;

import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.Plot;
import io.nearcast.bench.harness.Table;
import io.nearcast.bench.peers.Agreement;
import io.nearcast.bench.peers.StrTreePeer;
import io.nearcast.engine.Strategy;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.simulator.Scenario;
import io.nearcast.topology.config.TopologyConfig;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "engine",
    description = "The engine and the trees beside JTS's STRtree, with JMH. About ten minutes.")
final class EngineBench implements Runnable {
  @Option(
      names = "--workload",
      paramLabel = "NAME",
      split = ",",
      description = "Only these rows of the first table: ${COMPLETION-CANDIDATES}.")
  private List<Workload> only = new ArrayList<>();

  @Option(names = "--plots", paramLabel = "DIR", description = "Save the plot there.")
  @Nullable Path plots;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Measured iterations of one second. Default: 3.")
  private int seconds = 3;

  @Override
  public void run() {
    StrTreePeer peer = new StrTreePeer(Scenario.city().fixedPlaces().toList(), Metric.GEO);
    Table.print(
        "STRtree's answers equal ours: "
            + new Agreement()
                .check(
                    "STRtree",
                    positions -> positions.stream().map(at -> peer.nearestIds(at, 10)).toList()));
    positions();
    if (only.isEmpty()) {
      caps();
      Table trees =
          new Table(
              "1,000,000 places on a plane",
              "Tree",
              "One search for 10, microseconds",
              "Build, ms",
              "Moving a place, microseconds",
              "Adding one of 50,000 sorted by x, microseconds");
      for (String tree : List.of("mqrtree", "rtree", "strtree")) {
        Map<String, Object> which = Map.of("tree", tree);
        trees.row(
            tree,
            micros("oneShot", which),
            micros("build", which) / 1000,
            tree.equals("strtree") ? "not possible" : micros("update", which),
            tree.equals("strtree")
                ? "not possible"
                : micros("insertSorted", which) / EngineBenchmark.SORTED_PLACES);
      }
    }
  }

  private void positions() {
    Table table =
        new Table(
            "Microseconds per position, on one core",
            "Workload",
            "mqr parent",
            "mqr root",
            "mqr repeat",
            "R parent",
            "R root",
            "R repeat",
            "STRtree");
    Plot plot =
        new Plot(
            "Cost per position against the distance between positions",
            "Metres between positions",
            "Microseconds");
    for (Workload workload : only.isEmpty() ? List.of(Workload.values()) : only) {
      Map<String, Double> cells = new LinkedHashMap<>();
      for (IndexKind index : IndexKind.values()) {
        for (Strategy strategy : Strategy.values()) {
          boolean skipped = workload == Workload.TEN_MILLION && strategy != Strategy.PARENT;
          cells.put(
              index + " " + strategy,
              skipped
                  ? Double.NaN
                  : micros(
                      "position",
                      Map.of(
                          "workload",
                          workload.name(),
                          "index",
                          index.name(),
                          "strategy",
                          strategy.name())));
        }
      }
      cells.put(
          "JTS STRtree",
          workload == Workload.TEN_MILLION
              ? Double.NaN
              : micros("strTreePosition", Map.of("workload", workload.name())));
      table.row(Stream.concat(Stream.of(workload.title), cells.values().stream()).toArray());
      if (List.of(Workload.WALKING, Workload.CITY, Workload.DRIVING, Workload.FAR)
          .contains(workload)) {
        cells.keySet().removeIf(name -> name.endsWith("root"));
        cells.forEach((name, micros) -> plot.add(name, workload.scenario.stepMetres(), micros));
      }
    }
    plot.save(plots, "engine", true, true);
  }

  private void caps() {
    List<Integer> caps = List.of(16, 24, 32, 48, 64);
    Table table =
        new Table(
            "Microseconds per position by --region-cap, on the city",
            caps.stream().map(Object::toString).toArray(String[]::new));
    table.row(
        caps.stream()
            .map(
                cap ->
                    micros(
                        "position",
                        Map.of(
                            "workload",
                            "CITY",
                            "index",
                            TopologyConfig.DEFAULT_INDEX.name(),
                            "strategy",
                            "PARENT",
                            "cap",
                            cap)))
            .toArray());
  }

  private double micros(String method, Map<String, Object> parameters) {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include(EngineBenchmark.class.getName() + "\\." + method + "$")
            .mode(Mode.AverageTime)
            .timeUnit(TimeUnit.MICROSECONDS)
            .forks(1)
            .jvmArgs(
                "-Xms8g",
                "-Xmx8g",
                "-XX:+UseG1GC",
                "-XX:MaxNewSize=256m",
                "-XX:+UseTransparentHugePages")
            .warmupIterations(2)
            .warmupTime(TimeValue.seconds(1))
            .measurementIterations(seconds)
            .measurementTime(TimeValue.seconds(1))
            .shouldFailOnError(true)
            .verbosity(VerboseMode.SILENT);
    parameters.forEach((name, value) -> options.param(name, value.toString()));
    try {
      return new Runner(options.build())
          .runSingle()
          .getPrimaryResult()
          .getStatistics()
          .getPercentile(50);
    } catch (RunnerException e) {
      throw new Failure("JMH failed on " + method + " " + parameters + ": " + e.getMessage(), e);
    }
  }
}
