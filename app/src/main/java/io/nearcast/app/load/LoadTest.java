package io.nearcast.app.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonParser;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Sender;
import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.app.terminal.ProgressMeter;
import io.nearcast.app.terminal.Shutdown;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.formats.Json;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.ResultCodec;
import io.nearcast.formats.Times;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import io.nearcast.topology.TopicNames;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.HdrHistogram.Histogram;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Sends simulated traffic to a running processor at a steady rate, and times the results. */
public final class LoadTest {
  private static final long QUIET_MILLIS = 2000;
  private static final long MAX_DRAIN_MILLIS = 300_000;
  private static final long LOG_EVERY_MILLIS = 5000;

  private final Cluster cluster;
  private final Scenario scenario;
  private final @Nullable Verifier verifier;
  private final Histogram latency = new Histogram(3);
  private final AtomicLong results = new AtomicLong();
  private volatile long lastResultAt;
  private volatile long timedFrom = Long.MAX_VALUE;
  private volatile boolean reading = true;
  private boolean placesSent;
  private Query sampledQuery = Query.nearest(Verifier.K);
  private final MoveLatency moves = new MoveLatency();
  private Consumer<byte[]> resultKeys = user -> {};
  private long positions;

  /**
   * The measurements of one run.
   *
   * @param answerSeconds the time from the first position to the last result
   * @param latency the milliseconds from when a position or place change was due to be sent until
   *     its delta was read
   * @param moveLatency the milliseconds from when a taxi's first unreported move was due until a
   *     sampled user saw it. If a delta merges several moves, the latency counts only from the last
   * @param verified how many users' answers were compared with a full scan
   */
  public record Report(
      long positions,
      double sendSeconds,
      long results,
      double answerSeconds,
      Histogram latency,
      Histogram moveLatency,
      int verified,
      List<String> faults) {
    public List<String> lines() {
      List<String> lines = new ArrayList<>();
      add(
          lines,
          "sent        %,d positions in %.1f s, %,.0f a second",
          positions,
          sendSeconds,
          positions / sendSeconds);
      if (results == 0) {
        lines.add("results     none; is nearcast serve running on these topics?");
        return lines;
      }
      add(
          lines,
          "throughput  %,.0f positions a second, up to the last of %,d results",
          positions / answerSeconds,
          results);
      if (latency.getTotalCount() > 0) {
        add(
            lines,
            "latency     p50 %,d ms, p99 %,d ms, max %,d ms, over %,d deltas",
            latency.getValueAtPercentile(50),
            latency.getValueAtPercentile(99),
            latency.getMaxValue(),
            latency.getTotalCount());
      }
      if (moveLatency.getTotalCount() > 0) {
        add(
            lines,
            "taxi moves  p50 %,d ms, p99 %,d ms, max %,d ms until a sampled user saw them",
            moveLatency.getValueAtPercentile(50),
            moveLatency.getValueAtPercentile(99),
            moveLatency.getMaxValue());
      }
      if (verified > 0 && faults.isEmpty()) {
        lines.add("verified    " + verified + " users' answers equal a full scan");
      }
      return lines;
    }

    private static void add(List<String> lines, String format, Object... values) {
      lines.add(String.format(Locale.ROOT, format, values));
    }
  }

  public LoadTest(Cluster cluster, Scenario scenario, boolean verify) {
    this.cluster = cluster;
    this.scenario = scenario;
    verifier = verify ? new Verifier(scenario) : null;
  }

  public LoadTest withoutSendingPlaces() {
    placesSent = true;
    return this;
  }

  /** Limits each user that the verifier samples to one delta in this interval. */
  public LoadTest withSampledEvery(Duration every) {
    sampledQuery = sampledQuery.withEvery(every);
    return this;
  }

  /** Passes the key of each result to the listener, on the thread that reads the results. */
  public LoadTest withResultKeys(Consumer<byte[]> listener) {
    resultKeys = listener;
    return this;
  }

  /** In one step, each user and taxi reports once. Latency during the warm-up is ignored. */
  public Report run(double stepsPerSecond, double steps, long warmUpMillis) {
    TopicNames topics = cluster.topics();
    List<TopicPartition> partitions =
        cluster
            .ensureOrWarn(topics.places(), topics.positions(), topics.queries(), topics.results())
            .stream()
            .filter(partition -> partition.topic().equals(topics.results()))
            .toList();
    Traffic traffic = scenario.traffic();
    KafkaConsumer<byte[], byte[]> consumer = cluster.reader(partitions, /* fromBeginning= */ false);
    CompletableFuture<Void> reader =
        CompletableFuture.runAsync(
            () -> read(consumer), task -> new Thread(task, "nearcast-results").start());
    try (Sender sender = new Sender(cluster, scenario.area().metric())) {
      if (!placesSent) {
        sendPlaces(sender);
      }
      setQueries(sender, List.of(sampledQuery));
      long start = System.currentTimeMillis();
      timedFrom = start + warmUpMillis;
      send(
          new TrafficSchedule(
              scenario,
              traffic,
              stepsPerSecond,
              position -> send(sender, position),
              taxi -> send(sender, taxi)),
          steps);
      sender.flush();
      long sent = System.currentTimeMillis();
      drain(sent);
      reading = false;
      reader.join();
      List<String> faults = verifier == null ? List.of() : verifier.faults();
      setQueries(sender, null); // Null deletes the queries again.
      return new Report(
          positions,
          Math.max(1, sent - start) / 1000.0,
          results.get(),
          (Math.max(sent, lastResultAt) - start + 1) / 1000.0,
          latency,
          moves.histogram,
          verifier == null ? 0 : verifier.checked(),
          faults);
    } finally {
      reading = false;
    }
  }

  private void sendPlaces(Sender sender) {
    try (ProgressMeter progress = new ProgressMeter("Sending places", scenario.places())) {
      long[] sent = {0};
      scenario
          .fixedPlaces()
          .forEach(
              place -> {
                sender.place(PlaceRecord.of(place, Times.NONE));
                progress.reach(++sent[0]);
              });
      sender.flush();
    }
  }

  /** Gives the sampled users a known k. Users left by an earlier run get a new snapshot too. */
  private void setQueries(Sender sender, @Nullable List<Query> queries) {
    for (String user : verifier == null ? Set.<String>of() : verifier.users) {
      sender.send(cluster.topics().queries(), user, new QueriesRecord(user, queries).encode());
    }
    sender.flush();
  }

  private void send(Sender sender, Position position) {
    sender.position(position);
    positions++;
    if (verifier != null) {
      verifier.sent(position);
    }
  }

  private void send(Sender sender, PlaceRecord taxi) {
    sender.place(taxi);
    if (verifier != null) {
      verifier.sent(requireNonNull(taxi.place()));
      moves.sent(requireNonNull(taxi.place()), taxi.time());
    }
  }

  private void send(TrafficSchedule schedule, double steps) {
    long lastLogged = System.currentTimeMillis();
    long positionsThen = 0;
    try (ProgressMeter progress =
        new ProgressMeter(
            "Sending positions",
            Double.isInfinite(steps) ? -1 : (long) (steps * scenario.users()))) {
      while (schedule.sendDue(steps)
          && !Shutdown.awaitRequest(
              schedule.isBehind(steps) ? Duration.ZERO : Duration.ofMillis(1))) {
        progress.reach(positions);
        long now = System.currentTimeMillis();
        if (now - lastLogged >= LOG_EVERY_MILLIS) {
          Console.note(
              "%,d positions sent, now %,d a second; %,d results",
              positions, 1000 * (positions - positionsThen) / (now - lastLogged), results.get());
          lastLogged = now;
          positionsThen = positions;
        }
      }
    }
  }

  /** Waits until results stop arriving, and longer if a sampled user has no answer yet. */
  private void drain(long since) {
    for (long now = since; now - since < MAX_DRAIN_MILLIS; now = System.currentTimeMillis()) {
      long quiet = now - Math.max(since, lastResultAt);
      if (quiet > (verifier == null || verifier.hasAllAnswers() ? QUIET_MILLIS : 10 * QUIET_MILLIS)
          || (Shutdown.isRequested() && now - since > 2 * QUIET_MILLIS)) {
        return;
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
    }
  }

  private void read(KafkaConsumer<byte[], byte[]> consumer) {
    try (consumer) {
      while (reading) {
        ConsumerRecords<byte[], byte[]> records = consumer.poll(Duration.ofMillis(50));
        long now = System.currentTimeMillis();
        for (ConsumerRecord<byte[], byte[]> record : records) {
          resultKeys.accept(record.key());
          long time = deltaTime(record.value());
          if (time >= timedFrom) {
            latency.recordValue(Math.max(0, now - time));
          }
          if (verifier != null && verifier.users.contains(new String(record.key(), UTF_8))) {
            Result result = ResultCodec.decode(record.value());
            verifier.received(result);
            moves.received(result, now, timedFrom);
          }
        }
        if (!records.isEmpty()) {
          results.addAndGet(records.count());
          lastResultAt = now;
        }
      }
    }
  }

  /** Parses only up to a delta's time, since this reader competes with the processor for CPU. */
  private static long deltaTime(byte[] result) {
    try (JsonParser parser = Json.FACTORY.createParser(result)) {
      parser.nextToken();
      for (String name; (name = parser.nextFieldName()) != null; parser.skipChildren()) {
        parser.nextToken();
        if (name.equals("type") && !parser.getText().equals("delta")) {
          break;
        }
        if (name.equals("time")) {
          return parser.getLongValue();
        }
      }
      return Times.NONE;
    } catch (IOException e) {
      throw new Failure("the results topic holds a record that is not JSON", e);
    }
  }
}
