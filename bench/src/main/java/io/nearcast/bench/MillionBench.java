package io.nearcast.bench;

import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Sender;
import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.BrokerCommand;
import io.nearcast.bench.harness.Child;
import io.nearcast.bench.harness.CityTopics;
import io.nearcast.bench.harness.Instance;
import io.nearcast.bench.harness.Table;
import io.nearcast.index.Metric;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import io.nearcast.topology.TopicNames;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleSupplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;

@Command(
    name = "million",
    description =
        "1,000,000 users through a real broker: throughput, pauses, heap, and the time to take over after a kill. Eight minutes.")
final class MillionBench implements Runnable {
  private static final int USERS = 1_000_000;
  private static final int ROUNDS = 10;

  /** In these, users are new and Java is compiling. */
  private static final int WARM_UP_ROUNDS = 4;

  private static final int PROBES = 100;

  /** Collections that the benchmark asks for do not count. */
  private static final Pattern PAUSE = Pattern.compile("Pause (?!.*Heap Inspection).* ([\\d.]+)ms");

  private final Scenario city = Scenario.city().withTraffic(USERS, 0, 10);
  private final Traffic traffic = city.traffic();
  private final int port = Ports.anyFree();
  private final String brokers = Ports.LOOPBACK + ":" + port;
  private final Cluster cluster =
      new Cluster(
          Map.of("bootstrap.servers", brokers), TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX));
  private long time = 1_700_000_000_000L;

  @Override
  public void run() {
    Table table = new Table("1,000,000 users on the city, in a heap of 4 GB", "Measure", "Value");
    try (DataFolder folder = DataFolder.temporary();
        Child broker = BrokerCommand.start(folder.path(), port)) {
      long withoutUsers = loadPlaces(table);
      for (int round = 0; round < ROUNDS; round++) {
        send(USERS);
      }
      try (Instance first = start().awaitReady()) {
        workOff(first, table);
        table.row("Heap per user, bytes", (first.liveHeap() - withoutUsers) / USERS);
        first.process.kill();
      }
      long killed = System.nanoTime();
      try (Instance second = start()) {
        takeOver(second, killed, table, "a new process");
        try (Instance standby = start().awaitReady()) {
          awaitIdle(standby);
          second.process.kill();
          takeOver(standby, System.nanoTime(), table, "a standby");
        }
      }
      if (!broker.isAlive()) {
        throw new Failure("the broker died during the benchmark: " + broker.output());
      }
    }
  }

  private Instance start() {
    return new Instance(brokers, List.of("-Xmx4g", "-Xlog:gc:stderr"), "--standby-replicas", 1);
  }

  /** Returns the heap that they take, with all that a service needs anyway. */
  private long loadPlaces(Table table) {
    CityTopics.sendPlaces(cluster, city.fixedPlaces());
    long begun = System.nanoTime();
    try (Instance serve = start().awaitReady()) {
      table.row("The very first start, on 1,000,000 places, seconds", secondsSince(begun));
      return serve.liveHeap();
    }
  }

  private void send(int users) {
    time += 1000;
    try (Sender sender = new Sender(cluster, Metric.GEO)) {
      IntStream.range(0, users).forEach(user -> sender.position(traffic.nextPosition(user, time)));
    }
  }

  private static void workOff(Instance serve, Table table) {
    DoubleSupplier done = () -> serve.metric("nearcast_positions_total");
    awaitSlowly(() -> done.getAsDouble() >= WARM_UP_ROUNDS * USERS);
    double first = done.getAsDouble();
    long start = System.nanoTime();
    awaitSlowly(() -> done.getAsDouble() >= (ROUNDS - 0.5) * USERS);
    table.row("Positions a second", (done.getAsDouble() - first) / secondsSince(start));
    awaitIdle(serve);
    table.row(
        "The collector's longest pause, ms",
        PAUSE
            .matcher(serve.process.output())
            .results()
            .mapToDouble(pause -> Double.parseDouble(pause.group(1)))
            .max()
            .orElseThrow());
  }

  private void takeOver(Instance next, long killed, Table table, String who) {
    send(PROBES);
    next.awaitReady();
    awaitSlowly(() -> next.metric("nearcast_positions_total") >= PROBES);
    table.row("From a kill until " + who + " takes positions, seconds", secondsSince(killed));
    awaitSlowly(
        () ->
            next.metric("nearcast_users") >= USERS
                && next.metric("nearcast_searches_total") >= USERS);
    table.row("and until it has checked every user's answer, seconds", secondsSince(killed));
  }

  private static void awaitIdle(Instance serve) {
    double[] cpu = {-1};
    awaitSlowly(
        () -> {
          double before = cpu[0];
          cpu[0] = serve.process.cpuSeconds();
          return cpu[0] - before < 0.1;
        });
  }

  /** Each look at the metrics costs the service time. */
  private static void awaitSlowly(BooleanSupplier done) {
    Child.waitUntil(
        () -> {
          LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(400));
          return done.getAsBoolean();
        });
  }

  private static double secondsSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e9;
  }
}
