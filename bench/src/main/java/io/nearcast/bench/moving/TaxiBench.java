package io.nearcast.bench.moving;

import io.nearcast.bench.harness.Child;
import io.nearcast.bench.harness.Table;
import io.nearcast.bench.peers.RedisPeer;
import io.nearcast.simulator.Scenario;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "taxis",
    description =
        "Moving taxis through a real broker: cost beside Redis, freshness, and overload. Forty minutes.")
public final class TaxiBench implements Runnable {
  private static final Duration SECOND = Duration.ofSeconds(1);

  /** Each part is one run, on a new deployment. */
  enum Part {
    FEW(1000, true),
    COST(20_000, true),
    CAPACITY(50_000, true),
    TWO(50_000, true),
    OVERLOAD(100_000, true),
    DEFAULT(20_000, false),
    EMBEDDED(20_000, false),
    BUSY(20_000, false);

    final int taxis;
    final boolean everySecond;

    Part(int taxis, boolean everySecond) {
      this.taxis = taxis;
      this.everySecond = everySecond;
    }
  }

  @Option(
      names = "--part",
      paramLabel = "NAME",
      split = ",",
      description =
          "Only these. With a result a second: few, cost, capacity, two (instances), overload. With default queries: default, embedded (broker), busy (the same beside a busy core).")
  private List<Part> parts = List.of(Part.values());

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "How long each part is timed. Default: 180.")
  private int seconds = 180;

  @Option(
      names = "--warm-up",
      paramLabel = "N",
      description = "Seconds before that, while Java compiles. Default: 90.")
  private int warmUp = 90;

  @Option(
      names = "--kafka-config",
      paramLabel = "FILE",
      description = "Passed to serve, in the parts that have a broker of their own.")
  private @Nullable Path kafkaConfig;

  @Override
  public void run() {
    Table table =
        new Table(
            "Taxis and half as many riders, each reporting once a second",
            "Part",
            "Taxis",
            "Queries",
            "CPU of serve / broker / Redis",
            "Results a second for each rider",
            "Between results p50 / p99, ms",
            "Deltas p50 / p99, ms",
            "Moves p50 / p99, ms",
            "Staleness mean / most, s",
            "Verified");
    for (Part part : parts) {
      TaxiRun run = run(part);
      table.row(
          part.name().toLowerCase(Locale.ROOT),
          part.taxis,
          part.everySecond ? "every 1s" : "default",
          cells(run.serveCpu, run.brokerCpu, redisCpu(part)),
          run.resultsPerRiderSecond(),
          percentiles(run.intervals),
          percentiles(run.report.latency()),
          percentiles(run.report.moveLatency()),
          cells(run.staleness.getAverage(), run.staleness.getMax()),
          run.report.faults().isEmpty()
              ? run.report.verified() + " users"
              : "FAILED: " + run.report.faults().get(0));
    }
  }

  private TaxiRun run(Part part) {
    String query = part.everySecond ? "{\"every\":\"1s\"}" : "{}";
    Object[] options =
        kafkaConfig == null
            ? new Object[0]
            : new Object[] {"--kafka-config", kafkaConfig.toAbsolutePath()};
    try (Deployment deployment =
        part == Part.EMBEDDED || part == Part.BUSY
            ? Deployment.embedded(query)
            : Deployment.withBroker(query, part == Part.TWO ? 2 : 1, options)) {
      Child busy = part == Part.BUSY ? new Child(List.of("sh", "-c", "while :; do :; done")) : null;
      try (busy) {
        return new TaxiRun(
            deployment, part.taxis, part.everySecond ? SECOND : null, warmUp, seconds);
      }
    }
  }

  private static String redisCpu(Part part) {
    if (part != Part.FEW && part != Part.COST) {
      return "-";
    }
    OptionalDouble cores = RedisPeer.cpuOnTaxis(Scenario.rushHour(part.taxis), 20);
    return cores.isPresent() ? Table.cell(cores.getAsDouble()) : "redis-server is not installed";
  }

  private static String percentiles(Histogram millis) {
    return cells(millis.getValueAtPercentile(50), millis.getValueAtPercentile(99));
  }

  private static String cells(Object... values) {
    return Stream.of(values).map(Table::cell).collect(Collectors.joining(" / "));
  }
}
