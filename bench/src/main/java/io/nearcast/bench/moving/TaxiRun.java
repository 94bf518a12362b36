package io.nearcast.bench.moving;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.load.LoadTest;
import io.nearcast.simulator.Scenario;
import it.unimi.dsi.fastutil.objects.Object2LongMap;
import it.unimi.dsi.fastutil.objects.Object2LongOpenHashMap;
import java.time.Duration;
import java.util.DoubleSummaryStatistics;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.apache.kafka.common.errors.InterruptException;
import org.jspecify.annotations.Nullable;

/** Drives the taxis through a deployment for a while, and measures what happens after a warm-up. */
final class TaxiRun {
  /** Each reading of the metrics costs the service some time. */
  private static final int SECONDS_PER_READING = 3;

  /** The milliseconds between two results of one rider. */
  final Histogram intervals = new Histogram(3);

  /** The readings of {@code nearcast_staleness_seconds}. */
  final DoubleSummaryStatistics staleness = new DoubleSummaryStatistics();

  final LoadTest.Report report;

  /** CPU seconds a second. */
  double serveCpu;

  double brokerCpu;

  private final Object2LongMap<String> lastResults = new Object2LongOpenHashMap<>();
  private final int seconds;
  private final int riders;
  private final CountDownLatch firstResult = new CountDownLatch(1);
  private volatile boolean timing;

  /** The sampled riders, whose answers are verified, get a result at most as often as given. */
  TaxiRun(Deployment deployment, int taxis, @Nullable Duration every, int warmUp, int seconds) {
    this.seconds = seconds;
    Scenario scenario = Scenario.rushHour(taxis);
    riders = scenario.users();
    LoadTest test =
        new LoadTest(deployment.cluster, scenario, true).withResultKeys(this::sawResult);
    CompletableFuture<Void> readings =
        CompletableFuture.runAsync(
            () -> read(deployment, warmUp), task -> new Thread(task).start());
    report =
        (every == null ? test : test.withSampledEvery(every))
            .run(1, warmUp + seconds + 1, 1000L * warmUp);
    firstResult.countDown();
    readings.join();
  }

  private void sawResult(byte[] rider) {
    firstResult.countDown();
    long now = System.currentTimeMillis();
    long last = lastResults.put(new String(rider, UTF_8), now);
    if (timing && last > 0) {
      intervals.recordValue(now - last);
    }
  }

  private void read(Deployment deployment, int warmUp) {
    try {
      firstResult.await();
      TimeUnit.SECONDS.sleep(warmUp);
      double serve = deployment.serveCpuSeconds();
      double broker = deployment.brokerCpuSeconds();
      long start = System.nanoTime();
      timing = true;
      for (int second = 0; second < seconds; ) {
        second = Math.min(seconds, second + SECONDS_PER_READING);
        staleness.accept(deployment.stalenessSeconds());
        TimeUnit.NANOSECONDS.sleep(start + TimeUnit.SECONDS.toNanos(second) - System.nanoTime());
      }
      timing = false;
      serveCpu = (deployment.serveCpuSeconds() - serve) / seconds;
      brokerCpu = (deployment.brokerCpuSeconds() - broker) / seconds;
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    }
  }

  double resultsPerRiderSecond() {
    return (double) intervals.getTotalCount() / riders / seconds;
  }
}
