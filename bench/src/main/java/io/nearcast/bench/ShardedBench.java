package io.nearcast.bench;

import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Sender;
import io.nearcast.app.load.LoadTest;
import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.BrokerCommand;
import io.nearcast.bench.harness.Child;
import io.nearcast.bench.harness.Table;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.Times;
import io.nearcast.index.Metric;
import io.nearcast.simulator.Scenario;
import io.nearcast.topology.TopicNames;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

@Command(
    name = "sharded",
    description =
        "1,000,000 places on three processes whose heaps are too small for them. Five minutes.")
final class ShardedBench implements Runnable {
  private static final List<String> SMALL_HEAP =
      List.of(
          "-Xmx160m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:+ExitOnOutOfMemoryError");
  private static final int USERS = 500;
  private static final int STEPS = 100;

  private final int port = Ports.anyFree();
  private final HttpClient http = HttpClient.newHttpClient();
  private final List<Integer> httpPorts =
      List.of(Ports.anyFree(), Ports.anyFree(), Ports.anyFree());

  @Override
  public void run() {
    Scenario city = Scenario.city().withTraffic(USERS, 0, 10);
    Cluster cluster =
        new Cluster(
            Map.of("bootstrap.servers", Ports.LOOPBACK + ":" + port),
            TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX));
    List<Child> instances = new ArrayList<>();
    try (DataFolder folder = DataFolder.temporary();
        Child broker = BrokerCommand.start(folder.path(), port)) {
      try {
        httpPorts.forEach(
            httpPort ->
                instances.add(serve(httpPort, "--sharded", "--partitions", 3, "--page-cache", 50)));
        instances.forEach(instance -> instance.awaitOutput("Ready"));
        Child.waitUntil(
            () -> httpPorts.stream().allMatch(httpPort -> metric(httpPort, "nearcast_tasks") == 1));
        long start = System.nanoTime();
        try (Sender sender = new Sender(cluster, Metric.GEO)) {
          city.fixedPlaces().forEach(place -> sender.place(PlaceRecord.of(place, Times.NONE)));
        }
        Child.waitUntil(() -> total("nearcast_places") == 3.0 * city.places() || !broker.isAlive());
        double loadSeconds = (System.nanoTime() - start) / 1e9;

        LoadTest.Report report =
            new LoadTest(cluster, city, true).withoutSendingPlaces().run(2, STEPS, 10_000);
        if (!report.faults().isEmpty()) {
          throw new Failure(
              "the sharded answers differ from a full scan: " + report.faults().get(0));
        }
        print(instances, report, loadSeconds);
      } finally {
        instances.forEach(Child::close);
      }
      try (Child unsharded = serve(Ports.anyFree(), "--application-id", "unsharded")) {
        Child.waitUntil(() -> !unsharded.isAlive() || unsharded.output().contains("Ready"));
        Table.print("");
        Table.print(
            "Unsharded, with the same heap: "
                + unsharded
                    .output()
                    .strip()
                    .lines()
                    .reduce((first, last) -> last)
                    .orElse("no output"));
      }
    }
  }

  private Child serve(int httpPort, Object... more) {
    return Child.java(
        SMALL_HEAP,
        Stream.concat(
                Stream.of(
                    "serve",
                    "--bootstrap-servers",
                    Ports.LOOPBACK + ":" + port,
                    "--http-port",
                    httpPort),
                Stream.of(more))
            .toArray());
  }

  private void print(List<Child> instances, LoadTest.Report report, double loadSeconds) {
    Function<String, Double> searches =
        rounds ->
            total("nearcast_paged_searches_total{filtered=\"false\",rounds=\"" + rounds + "\"}");
    double remote = searches.apply("1") + searches.apply("2") + searches.apply("more");
    Table table =
        new Table(
            "The city's 1,000,000 places on three instances with 160 MB of heap each; "
                + USERS
                + " users, "
                + STEPS
                + " positions each",
            "Measure",
            "Value");
    table.row(
        "Live heap per instance, MB",
        IntStream.range(0, 3)
            .mapToObj(i -> Table.cell(liveHeap(instances.get(i), httpPorts.get(i)) / 1e6))
            .collect(Collectors.joining(", ")));
    table.row("Loading, places a second", 1e6 / loadSeconds);
    table.row("Positions answered locally", Table.percent(1 - remote / report.positions()));
    table.row("Searches that needed the network", (long) remote);
    table.row("Of those, finished in one round", Table.percent(searches.apply("1") / remote));
    table.row("Rounds per such search", total("nearcast_paged_rounds_total") / remote);
    table.row("Pages per such search", total("nearcast_paged_pages_total") / remote);
    table.row(
        "Position to delta, p50 / p99 ms",
        report.latency().getValueAtPercentile(50)
            + " / "
            + report.latency().getValueAtPercentile(99));
    table.row("Users held to a full scan", report.verified());
  }

  private double liveHeap(Child instance, int httpPort) {
    try (Child collect =
        new Child(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                Long.toString(instance.pid()),
                "GC.run"))) {
      collect.awaitExit();
    }
    return metric(httpPort, "jvm_memory_used_bytes{area=\"heap\"");
  }

  private double total(String prefix) {
    return httpPorts.stream().mapToDouble(httpPort -> metric(httpPort, prefix)).sum();
  }

  /** The sum of the samples that start so. */
  private double metric(int httpPort, String prefix) {
    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(150)); // Scraping competes with the work.
    HttpRequest request =
        HttpRequest.newBuilder(URI.create("http://" + Ports.LOOPBACK + ":" + httpPort + "/metrics"))
            .build();
    return http.sendAsync(request, HttpResponse.BodyHandlers.ofString())
        .join()
        .body()
        .lines()
        .filter(line -> line.startsWith(prefix))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }
}
