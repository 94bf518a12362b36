package io.nearcast.bench.papers;

import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Sender;
import io.nearcast.app.service.StreamsRunner;
import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.BrokerCommand;
import io.nearcast.bench.harness.Child;
import io.nearcast.bench.harness.Plot;
import io.nearcast.bench.harness.Processors;
import io.nearcast.bench.harness.Table;
import io.nearcast.engine.Position;
import io.nearcast.engine.paged.Page;
import io.nearcast.engine.paged.PagedSearch;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.Times;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.simulator.Area;
import io.nearcast.simulator.Distribution;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import io.nearcast.topology.NearcastTopology;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.ViewRecord;
import io.nearcast.topology.sharded.ShardedPlaces;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.streams.Topology;
import org.jspecify.annotations.Nullable;

/**
 * P-NNF beside fetching page by page (BB-NNF), over real topics and five sites. The paper simulated
 * its network; here a round costs a Kafka transaction, whatever the number of pages in it.
 */
final class ParallelExperiment {
  private static final int PLACES = 50_000;
  private static final int QUERIES = 20;

  private ParallelExperiment() {}

  static void run(@Nullable Path plots) {
    Scenario scenario =
        Scenario.city()
            .withArea(new Area(Metric.GEO, Area.DEFAULT_CENTRE, 22_000))
            .withPlaces(PLACES, Distribution.UNIFORM);
    int port = Ports.anyFree();
    try (DataFolder folder = DataFolder.temporary();
        Child broker = BrokerCommand.start(folder.path(), port)) {
      Cluster cluster =
          new Cluster(
              Map.of("bootstrap.servers", Ports.LOOPBACK + ":" + port),
              TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX));
      NearcastTopology nearcast;
      try (Admin admin = cluster.connect()) {
        nearcast =
            NearcastTopology.prepare(
                TopologyConfig.defaults()
                    .withPartitions(5)
                    .withDistribution(new PlaceDistribution.Sharded(0)),
                admin,
                "papers");
      }
      try (StreamsRunner runner =
              Processors.start(nearcast.addTo(new Topology()), "papers", cluster, folder);
          Sender sender = new Sender(cluster, Metric.GEO);
          KafkaProducer<byte[], byte[]> requests =
              cluster.producer(Map.of(ProducerConfig.LINGER_MS_CONFIG, 0));
          KafkaConsumer<byte[], byte[]> replies =
              cluster.reader(cluster.ensure(cluster.topics().views()), false)) {
        scenario.fixedPlaces().forEach(place -> sender.place(PlaceRecord.of(place, Times.NONE)));
        Child.waitUntil(
            () ->
                nearcast.placeProvider().count() == PLACES
                    || !runner.isAlive()
                    || !broker.isAlive());
        runner.throwIfDead();
        ShardedPlaces sharded = nearcast.sharded().orElseThrow();
        compare(scenario, sharded, ids -> fetch(ids, sharded, requests, replies), plots);
      }
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A request that is lost times out.
  private static List<Page> fetch(
      List<String> ids,
      ShardedPlaces sharded,
      KafkaProducer<byte[], byte[]> requests,
      KafkaConsumer<byte[], byte[]> replies) {
    ids.forEach(id -> requests.send(sharded.request(id, 1)));
    List<Page> pages = new ArrayList<>();
    for (long end = System.nanoTime() + TimeUnit.MINUTES.toNanos(1); pages.size() < ids.size(); ) {
      replies
          .poll(Duration.ofMillis(100))
          .forEach(
              reply ->
                  pages.add(sharded.decode(ViewRecord.decode(reply.value()).orElseThrow().json())));
      if (System.nanoTime() > end) {
        throw new Failure("a site did not answer");
      }
    }
    return pages;
  }

  private static void compare(
      Scenario scenario,
      ShardedPlaces sharded,
      ShardedPlaces.Fetcher fetcher,
      @Nullable Path plots) {
    PlaceIndex whole = PlaceIndex.of(Metric.GEO, IndexKind.RTREE, scenario.fixedPlaces().toList());
    Table table =
        new Table(
            "Papadopoulos and Manolopoulos: 50,000 places on 5 sites, no cache (rounds / pages / ms)",
            "k",
            "Page by page",
            "P-NNF",
            "Less response time");
    Plot plot = new Plot("P-NNF against fetching page by page", "k", "Response time, ms");
    for (int k : List.of(1, 10, 50, 100, 200, 400)) {
      List<String> cells = new ArrayList<>();
      List<Double> millis = new ArrayList<>();
      for (int atOnce : List.of(1, Integer.MAX_VALUE)) {
        Traffic traffic = scenario.traffic();
        double[] totals = new double[2];
        long start = System.nanoTime();
        for (int i = 0; i < QUERIES; i++) {
          Position at = traffic.nextPosition(i, 0);
          Point from = new Point(at.x(), at.y());
          PagedSearch search = sharded.search(from, k, Search.nearest());
          for (List<String> wanted = search.nextRound(atOnce);
              !wanted.isEmpty();
              wanted = search.nextRound(atOnce)) {
            fetcher.fetch(wanted).forEach(search::take);
            totals[0]++;
            totals[1] += wanted.size();
          }
          if (!search.answer().equals(whole.nearest(from, k))) {
            throw new Failure(
                "the sharded answer for k = " + k + " differs from the unsharded one");
          }
        }
        millis.add((System.nanoTime() - start) / 1e6 / QUERIES);
        cells.add(
            Table.cell(totals[0] / QUERIES)
                + " / "
                + Table.cell(totals[1] / QUERIES)
                + " / "
                + Table.cell(millis.get(cells.size())));
      }
      plot.add("Page by page", k, millis.get(0));
      plot.add("P-NNF", k, millis.get(1));
      table.row(k, cells.get(0), cells.get(1), Table.percent(1 - millis.get(1) / millis.get(0)));
    }
    table.row("Paper", "", "", "up to 60% at k = 400; none, or worse, below k = 5");
    plot.save(plots, "p-nnf", false, false);
  }
}
