package io.nearcast.bench.zones;

import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.bench.harness.BrokerCommand;
import io.nearcast.bench.harness.Child;
import io.nearcast.bench.harness.CityTopics;
import io.nearcast.bench.harness.Instance;
import io.nearcast.bench.harness.Table;
import io.nearcast.index.Place;
import io.nearcast.simulator.Distribution;
import io.nearcast.simulator.Scenario;
import io.nearcast.topology.TopicNames;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;

/**
 * {@code serve} on a real broker: zone queries beside the city's queries, and lists of a million
 * users.
 */
final class ZoneServiceBench implements AutoCloseable {
  private static final int POSITIONS = 7_000_000;
  private static final int LISTED_USERS = 1_000_000;
  private static final int REQUESTS = 7;
  private static final List<String> HEAP = List.of("-Xmx6g");

  private final DataFolder folder = DataFolder.temporary();
  private final int port = Ports.anyFree();
  private final Child broker = BrokerCommand.start(folder.path(), port);

  private Cluster cluster(String name) {
    return new Cluster(
        Map.of("bootstrap.servers", Ports.LOOPBACK + ":" + port),
        TopicNames.withPrefix(name + "."));
  }

  private Instance serve(String name, String query) {
    try {
      Path queries = Files.writeString(folder.path().resolve(name + ".json"), "[" + query + "]");
      return new Instance(
              cluster(name).servers(), HEAP, "--prefix", name + ".", "--default-queries", queries)
          .awaitReady();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void backlog() {
    Table table =
        new Table(
            "serve working off a backlog, exactly once, on one thread",
            "Workload",
            "Positions a second");
    ZoneWorld world = new ZoneWorld(100_000);
    table.row("Zones", rate("zones", world.places(), world.scenario, "{\"within\":0}"));
    table.row("The city", rate("city", Scenario.city().fixedPlaces(), Scenario.city(), "{}"));
  }

  private double rate(String name, Stream<Place> places, Scenario scenario, String query) {
    Cluster cluster = cluster(name);
    CityTopics.sendPlaces(cluster, places);
    serve(name, query).close(); // The first start takes the places in.
    CityTopics.sendPositions(cluster, scenario, POSITIONS);
    try (Instance serve = serve(name, query);
        Admin admin = cluster.connect()) {
      return CityTopics.rate(
          () -> {
            serve.requireAlive();
            return CityTopics.committed(admin, name, cluster.topics().positions());
          },
          POSITIONS);
    }
  }

  void lists() {
    Table table =
        new Table(
            "Lists of 1,000,000 users on one instance: milliseconds, median (range)",
            "Request",
            "Response",
            "GET /users/{id} meanwhile");
    Cluster cluster = cluster("lists");
    Scenario scenario =
        Scenario.city().withPlaces(100_000, Distribution.UNIFORM).withTraffic(LISTED_USERS, 0, 10);
    CityTopics.sendPlaces(cluster, scenario.fixedPlaces());
    try (Instance serve = serve("lists", "{}")) {
      CityTopics.sendPositions(cluster, scenario, LISTED_USERS);
      Child.waitUntil(
          () ->
              serve.metric("nearcast_users") == LISTED_USERS
                  && serve.metric("nearcast_staleness_seconds") == 0);
      for (String path :
          List.of(
              "/users/u1",
              "/users?limit=1000&after=u5",
              "/users?bbox=-97.755,29.995,-97.745,30.005&limit=1000",
              "/places/p1/users?limit=1000",
              "/places?limit=1000&after=p5")) {
        double[] own = new double[REQUESTS];
        double[] others = new double[REQUESTS];
        for (int i = -2; i < REQUESTS; i++) {
          CompletableFuture<Double> list =
              CompletableFuture.supplyAsync(
                  () -> millis(serve, path), task -> new Thread(task).start());
          others[Math.max(0, i)] = millis(serve, "/users/u2");
          own[Math.max(0, i)] = list.join();
        }
        table.row(path, Table.medianAndRange(own), Table.medianAndRange(others));
      }
    }
  }

  private static double millis(Instance serve, String path) {
    long start = System.nanoTime();
    serve.get(path);
    return (System.nanoTime() - start) / 1e6;
  }

  @Override
  public void close() {
    broker.close();
    folder.close();
  }
}
