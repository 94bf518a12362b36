package io.nearcast.bench;

import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.BrokerCommand;
import io.nearcast.bench.harness.Child;
import io.nearcast.bench.harness.CityTopics;
import io.nearcast.bench.harness.Table;
import io.nearcast.simulator.Scenario;
import io.nearcast.topology.TopicNames;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "backlog",
    description =
        "The nearcast command on the city: its very first start, and working off 9,000,000 positions. Two minutes a run.")
final class BacklogBench implements Runnable {
  private static final int POSITIONS = 9_000_000;

  @Parameters(
      paramLabel = "LAUNCHER",
      arity = "1..*",
      description =
          "The nearcast script of each checkout or release to compare. The ratios are to the last.")
  private List<Path> launchers = new ArrayList<>();

  @Option(names = "--runs", paramLabel = "N", description = "For each launcher. Default: 3.")
  private int runs = 3;

  private final Scenario city = Scenario.city();
  private final int port = Ports.anyFree();
  private final Cluster cluster =
      new Cluster(
          Map.of("bootstrap.servers", Ports.LOOPBACK + ":" + port),
          TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX));

  @Override
  public void run() {
    double[][] starts = new double[launchers.size()][runs];
    double[][] rates = new double[launchers.size()][runs];
    try (DataFolder folder = DataFolder.temporary();
        Child broker = BrokerCommand.start(folder.path(), port)) {
      CityTopics.sendPlaces(cluster, city.fixedPlaces());
      measureAll(starts, this::firstStartSeconds);
      CityTopics.sendPositions(cluster, city, POSITIONS);
      measureAll(rates, this::positionsPerSecond);
      if (!broker.isAlive()) {
        throw new Failure("the broker died during the benchmark: " + broker.output());
      }
    }
    Table table =
        new Table(
            "serve on the city: median (range)",
            "Launcher",
            "First start, s",
            "Positions a second",
            "Times the last");
    double[] last = rates[launchers.size() - 1];
    for (int i = 0; i < launchers.size(); i++) {
      double[] own = rates[i];
      table.row(
          launchers.get(i),
          Table.medianAndRange(starts[i]),
          Table.medianAndRange(own),
          Table.medianAndRange(
              IntStream.range(0, runs).mapToDouble(run -> own[run] / last[run]).toArray()));
    }
  }

  /** The launchers take turns. Each run has an application id of its own. */
  private void measureAll(double[][] into, ToDoubleBiFunction<Path, String> measure) {
    for (int run = 0; run < runs; run++) {
      for (int i = 0; i < launchers.size(); i++) {
        into[i][run] = measure.applyAsDouble(launchers.get(i), "launcher" + i + "run" + run);
      }
    }
  }

  private Child serve(Path launcher, String application) {
    return new Child(
        List.of(
            launcher.toAbsolutePath().toString(),
            "serve",
            "--bootstrap-servers",
            cluster.servers(),
            "--application-id",
            application,
            "--http-port",
            Integer.toString(Ports.anyFree())));
  }

  private double firstStartSeconds(Path launcher, String application) {
    try (Child build = new Child(List.of(launcher.toAbsolutePath().toString(), "--help"))) {
      build.awaitExit();
    }
    long start = System.nanoTime();
    try (Child serve = serve(launcher, application)) {
      serve.awaitOutput("Ready: ");
      return (System.nanoTime() - start) / 1e9;
    }
  }

  /** Timed from 30% to 80% of the positions, by the offsets that the service has committed. */
  private double positionsPerSecond(Path launcher, String application) {
    try (Child serve = serve(launcher, application);
        Admin admin = cluster.connect()) {
      LongSupplier done =
          () -> CityTopics.committed(admin, application, cluster.topics().positions());
      serve.awaitOutput("Ready: ");
      return CityTopics.rate(done, POSITIONS);
    }
  }
}
