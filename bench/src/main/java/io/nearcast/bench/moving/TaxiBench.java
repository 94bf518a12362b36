package io.nearcast.bench.moving;

import io.nearcast.app.kafka.Sender;
import io.nearcast.app.load.LoadTest;
import io.nearcast.app.load.TrafficSchedule;
import io.nearcast.bench.harness.Table;
import io.nearcast.bench.peers.RedisPeer;
import io.nearcast.index.Metric;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import java.time.Duration;
import java.util.List;
import java.util.OptionalDouble;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "taxis",
    description =
        "Moving taxis through a real broker: how fresh the answers are, overload, and Redis. A quarter of an hour.")
public final class TaxiBench implements Runnable {
  private static final Duration CALM_EVERY = Duration.ofSeconds(1);
  private static final int OVERLOAD_SECONDS = 60;

  /** At this load, the backlog of a cold start takes about a minute to read. */
  private static final int CALM_WARM_UP_SECONDS = 75;

  enum Part {
    PLAIN,
    CALM,
    OVERLOAD,
    REDIS
  }

  @Option(
      names = "--part",
      paramLabel = "NAME",
      split = ",",
      description = "Only these: plain, calm, overload, redis.")
  private List<Part> parts = List.of(Part.values());

  @Option(names = "--seconds", paramLabel = "N", description = "Of each steady run. Default: 300.")
  private int seconds = 300;

  @Override
  public void run() {
    Table table =
        new Table(
            "Taxis and half as many riders, each reporting once a second",
            "Taxis",
            "Queries",
            "Timed from",
            "Deltas p50 / p99, ms",
            "Moves p50 / p99, ms",
            "Results a second",
            "CPU of serve / broker",
            "Verified");
    if (parts.contains(Part.PLAIN)) {
      steady(table, 20_000, false);
    }
    if (parts.contains(Part.CALM)) {
      steady(table, 50_000, true);
    }
    if (parts.contains(Part.OVERLOAD)) {
      overload();
    }
    if (parts.contains(Part.REDIS)) {
      OptionalDouble cpu = RedisPeer.cpuOnTaxis(Scenario.rushHour(20_000), 20);
      Table.print(
          "Redis, for a GEOADD per taxi and a GEOSEARCH per rider: "
              + (cpu.isEmpty()
                  ? "not installed"
                  : Table.cell(cpu.getAsDouble()) + " CPU seconds a second"));
    }
  }

  private void steady(Table table, int taxis, boolean calm) {
    try (Deployment deployment =
        new Deployment(calm ? "[{\"every\":\"1s\",\"updates\":false}]" : "[{}]")) {
      LoadTest test = new LoadTest(deployment.cluster, Scenario.rushHour(taxis), true);
      int warmUp = calm ? CALM_WARM_UP_SECONDS : 0;
      double serve = deployment.serve.process.cpuSeconds();
      double broker = deployment.broker.cpuSeconds();
      LoadTest.Report report =
          (calm ? test.withSampledEvery(CALM_EVERY) : test)
              .run(1, warmUp + seconds, 1000L * warmUp);
      table.row(
          taxis,
          calm ? "every 1s, no updates" : "default",
          calm ? "second " + warmUp : "a cold start",
          percentiles(report.latency()),
          percentiles(report.moveLatency()),
          report.results() / report.answerSeconds(),
          Table.cell((deployment.serve.process.cpuSeconds() - serve) / (warmUp + seconds))
              + " / "
              + Table.cell((deployment.broker.cpuSeconds() - broker) / (warmUp + seconds)),
          verdict(report));
    }
  }

  private static String verdict(LoadTest.Report report) {
    return report.faults().isEmpty()
        ? report.verified() + " users"
        : "FAILED: " + report.faults().get(0);
  }

  private static String percentiles(Histogram millis) {
    return Table.cell(millis.getValueAtPercentile(50))
        + " / "
        + Table.cell(millis.getValueAtPercentile(99));
  }

  /** The 20,000 taxis report three times a second for a minute, and then once a second again. */
  private static void overload() {
    Table table =
        new Table(
            "Three times the load for a minute, in a heap of 1 GB",
            "Second",
            "Load",
            "Records a second",
            "nearcast_staleness_seconds",
            "Heap, MB");
    try (Deployment deployment = new Deployment("[{}]");
        Sender sender = new Sender(deployment.cluster, Metric.GEO)) {
      Scenario scenario = Scenario.rushHour(20_000);
      Traffic traffic = scenario.traffic();
      long start = System.nanoTime();
      long[] sent = {0};
      for (int part = 0, fresh = 0; fresh < 2 && part < 20; part++) {
        int times = part >= 3 && part < 3 + OVERLOAD_SECONDS / 10 ? 3 : 1;
        long begun = System.nanoTime();
        sent[0] = 0;
        TrafficSchedule schedule =
            new TrafficSchedule(
                scenario,
                traffic,
                times,
                position -> {
                  sender.position(position);
                  sent[0]++;
                },
                taxi -> {
                  sender.place(taxi);
                  sent[0]++;
                });
        while (schedule.sendDue(10.0 * times)) {
          LockSupport.parkNanos(schedule.isBehind(10.0 * times) ? 0 : 1_000_000);
        }
        double rate = sent[0] * 1e9 / (System.nanoTime() - begun);
        double staleness = deployment.serve.metric("nearcast_staleness_seconds");
        table.row(
            TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start),
            times + " times",
            rate,
            staleness,
            deployment.serve.metric("jvm_memory_used_bytes{area=\"heap\"") / 1e6);
        fresh = part > 3 && times == 1 && staleness < 1 ? fresh + 1 : 0;
      }
    }
  }
}
