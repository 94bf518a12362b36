package io.nearcast.app.service;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.kafka.KafkaStreamsMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.nearcast.app.terminal.Console;
import io.nearcast.engine.users.EngineStats;
import io.nearcast.formats.BadRecord;
import io.nearcast.topology.config.Observer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.kafka.streams.KafkaStreams;
import org.jspecify.annotations.Nullable;

/** Collects this instance's metrics from the topology, and exposes them to Prometheus. */
final class Metrics implements Observer, AutoCloseable {
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Map<Integer, EngineStats> tasks = new ConcurrentHashMap<>();
  private final Map<Integer, Long> waitingMillis = new ConcurrentHashMap<>();
  private final List<Total> totals = new ArrayList<>();
  private final Counter routed;
  private final Counter latePlaces;
  private final Counter lateQueries;
  private final Counter placeConflicts;
  private final Counter droppedTombstones;
  private final Counter unknownSegments;
  private final Timer latency;
  final RejectLog rejectLog = new RejectLog(Console::warning);
  final IdLog throttleLog =
      new IdLog(
          Console::warning,
          "throttled %s: their queries take more than one user's share of work, so their answers come later");
  final IdLog lateLog =
      new IdLog(
          Console::warning,
          "the positions of %s keep being dropped, because they are older than one that was taken. A device's clock may have stepped back; GET /users/{id} shows both times");
  final IdLog nullGeometryLog =
      new IdLog(
          Console::warning,
          "deleted the places %s, whose large geometries turned null. If their updates left the geometries alone, set REPLICA IDENTITY FULL on the table, and update the rows again");
  final IdLog conflictLog =
      new IdLog(
          Console::warning,
          "users have the ids of the operator's places %s, and are no places while those exist. To keep them apart, add an id-prefix to --places-from");
  final IdLog unknownSegmentLog =
      new IdLog(
          Console::warning,
          "ignored the speeds of unknown node pairs, such as %s: cars cannot drive straight from the one to the other in --network. nearcast_unknown_speeds_total counts them");
  private @Nullable KafkaStreamsMetrics kafka;

  /** A counter that sums one statistic over all tasks, including tasks that have closed. */
  private record Total(Counter counter, ToLongFunction<EngineStats> figure) {}

  Metrics() {
    total("positions", "Positions taken in, late ones included", EngineStats::positions);
    total(
        "late.positions",
        "Positions dropped for being older than their user's latest",
        EngineStats::late);
    total("searches", "Evaluations that searched the tree", EngineStats::searches);
    total("region.hits", "Evaluations that a safe region answered", EngineStats::regionHits);
    total("reevaluations", "Evaluations that place changes caused", EngineStats::reevaluations);
    total("results", "Results sent", EngineStats::results);
    latePlaces = counter("nearcast.late.places", "Place records that were dropped as late");
    lateQueries = counter("nearcast.late.queries", "Queries records that were dropped as late");
    placeConflicts =
        counter(
            "nearcast.place.conflicts",
            "Positions of users that have the id of an operator's place");
    droppedTombstones =
        counter(
            "nearcast.dropped.tombstones",
            "Deletions and leaves that were forgotten within a day, because there are too many");
    unknownSegments =
        counter("nearcast.unknown.speeds", "Live speeds of node pairs that the road network lacks");
    routed = counter("nearcast.routed", "Records passed on to their user's partition");
    gauge(
        "nearcast.users",
        "Users with a position",
        () -> tasks.values().stream().mapToLong(EngineStats::users).sum());
    gauge(
        "nearcast.journal.lag",
        "Place changes that the slowest task has yet to look at",
        () -> tasks.values().stream().mapToLong(EngineStats::changeLag).max().orElse(0));
    gauge(
        "nearcast.throttled.users",
        "Users whose answers are late because their queries take more than their share of work",
        () -> tasks.values().stream().mapToLong(EngineStats::throttledUsers).sum());
    gauge("nearcast.tasks", "Tasks that this instance runs", tasks::size);
    latency =
        Timer.builder("nearcast.latency")
            .description("From a position's record timestamp until it is processed, sampled")
            .serviceLevelObjectives(
                LongStream.of(5, 10, 25, 50, 100, 250, 500, 1000, 2500, 10_000, 60_000)
                    .mapToObj(Duration::ofMillis)
                    .toArray(Duration[]::new))
            .register(registry);
    // Register these counters at zero, so that a rate shows the first reject too.
    Stream.of(BadRecord.Kind.values()).forEach(this::rejects);
    new JvmMemoryMetrics().bindTo(registry);
  }

  private void total(String name, String description, ToLongFunction<EngineStats> figure) {
    totals.add(new Total(counter("nearcast." + name, description), figure));
  }

  private Counter counter(String name, String description) {
    return Counter.builder(name).description(description).register(registry);
  }

  private void gauge(String name, String description, Supplier<Number> value) {
    Gauge.builder(name, value).description(description).register(registry);
  }

  private Counter rejects(BadRecord.Kind kind) {
    return Counter.builder("nearcast.rejects")
        .description("Records sent to the rejects topic")
        .tag("reason", kind.toString())
        .register(registry);
  }

  /** Staleness is the age of the oldest unread input record plus the longest wait in a task. */
  void watchBacklog(LongSupplier millis) {
    LongSupplier inTasks =
        () -> waitingMillis.values().stream().mapToLong(wait -> wait).max().orElse(0);
    Gauge.builder(
            "nearcast.staleness", () -> Math.max(millis.getAsLong(), inTasks.getAsLong()) / 1000.0)
        .baseUnit("seconds")
        .description(
            "The age of the oldest position or place change that the answers do not yet show")
        .register(registry);
  }

  void watchReadiness(BooleanSupplier ready) {
    gauge(
        "nearcast.ready",
        "1 while /ready answers 200, and otherwise 0",
        () -> ready.getAsBoolean() ? 1 : 0);
  }

  void watchLosses(Supplier<Number> open) {
    gauge("nearcast.losses", "Losses of unread records that nobody has acknowledged", open);
  }

  void watchNetworks(Supplier<Number> mismatches) {
    gauge(
        "nearcast.network.mismatches",
        "Tasks that run on another road network than this instance",
        mismatches);
  }

  void watchStreams(Supplier<Number> open) {
    gauge("nearcast.streams", "Open event streams and WebSockets", open);
  }

  void watch(KafkaStreams streams, Supplier<Number> places) {
    gauge("nearcast.places", "Places", places);
    kafka = new KafkaStreamsMetrics(streams);
    kafka.bindTo(registry);
  }

  @Override
  public void taskReports(int task, EngineStats stats, long queuedMillis) {
    waitingMillis.put(task, Math.max(queuedMillis, stats.waitingMillis()));
    EngineStats before = tasks.put(task, stats);
    for (Total total : totals) {
      long previous = before == null ? 0 : total.figure().applyAsLong(before);
      total.counter().increment((double) (total.figure().applyAsLong(stats) - previous));
    }
  }

  @Override
  public void taskClosed(int task) {
    tasks.remove(task);
    waitingMillis.remove(task);
  }

  @Override
  public void rejected(String topic, BadRecord fault) {
    rejects(fault.kind()).increment();
    rejectLog.add(topic, fault);
  }

  @Override
  public void throttled(String user) {
    throttleLog.add(user);
  }

  @Override
  public void keepsBeingLate(String user) {
    lateLog.add(user);
  }

  @Override
  public void geometryTurnedNull(String id) {
    nullGeometryLog.add(id);
  }

  @Override
  public void latePlace() {
    latePlaces.increment();
  }

  @Override
  public void placeConflict(String id) {
    placeConflicts.increment();
    conflictLog.add(id);
  }

  @Override
  public void tombstoneDropped() {
    droppedTombstones.increment();
  }

  @Override
  public void lateQueries() {
    lateQueries.increment();
  }

  @Override
  public void unknownSegment(String nodes) {
    unknownSegments.increment();
    unknownSegmentLog.add(nodes);
  }

  @Override
  public void routed() {
    routed.increment();
  }

  @Override
  public void latency(long millis) {
    latency.record(millis, TimeUnit.MILLISECONDS);
  }

  /** Returns the figures that the live map shows. All but the staleness are running totals. */
  Map<String, Number> figures() {
    return Map.of(
        "positions",
        registry.counter("nearcast.positions").count(),
        "stalenessSeconds",
        registry.get("nearcast.staleness").gauge().value(),
        "latencyCount",
        latency.count(),
        "latencyMillis",
        latency.totalTime(TimeUnit.MILLISECONDS));
  }

  @Override
  public void pagedSearch(int rounds, int pages, boolean filtered) {
    String bucket = rounds < 3 ? Integer.toString(rounds) : "more";
    registry
        .counter(
            "nearcast.paged.searches", "filtered", Boolean.toString(filtered), "rounds", bucket)
        .increment();
    registry.counter("nearcast.paged.rounds").increment(rounds);
    registry.counter("nearcast.paged.pages").increment(pages);
  }

  String scrape() {
    return registry.scrape();
  }

  @Override
  public void close() {
    if (kafka != null) {
      kafka.close();
    }
  }
}
