package io.nearcast.bench.moving;

import static java.util.Objects.requireNonNull;

import com.graphhopper.GHRequest;
import com.graphhopper.GHResponse;
import com.graphhopper.GraphHopper;
import com.graphhopper.config.CHProfile;
import io.nearcast.app.load.RoadTraffic;
import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.Table;
import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Travel;
import io.nearcast.engine.local.TreeSource;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.engine.users.EngineStats;
import io.nearcast.engine.users.StateSink;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.roads.network.Network;
import io.nearcast.roads.osm.Importer;
import io.nearcast.roads.standing.RoadTravel;
import io.nearcast.simulator.Area;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "roads",
    description =
        "Taxis by the drive: the engine on one core, beside asking GraphHopper for routes. About two minutes.")
public final class RoadsBench implements Runnable {
  private static final int K = 5;
  private static final int SHORTLIST = 20;
  private static final int WARM_UP_SECONDS = 60;
  private static final int SECONDS = 60;
  private static final int ROUTED_RIDERS = 500;
  private static final int ROUTED_ROUNDS = 5;
  private static final double TOP_SPEED = 25;
  private static final double WALKING_SPEED = 1.4;
  private static final Travel DRIVE = Travel.of(Travel.Mode.CAR, Travel.Towards.USER);

  @Option(
      names = "--network",
      paramLabel = "FILE",
      description = "OpenStreetMap. Default: Porto Alegre, in ../shared/data.")
  private Path file = Path.of("../shared/data/porto-alegre/city.osm.pbf");

  @Option(names = "--taxis", paramLabel = "N", description = "Default: 5000.")
  private int taxiCount = 5000;

  @Option(names = "--riders", paramLabel = "N", description = "Default: 2000.")
  private int riderCount = 2000;

  /** One second's reports. */
  private record Second(List<Place> taxis, List<Position> riders) {}

  private record Outcome(double millis, double searchesPerSecond, double resultsPerSecond) {}

  @Override
  public void run() {
    if (!Files.isRegularFile(file)) {
      throw new IllegalArgumentException("--network " + file + ": no such file");
    }
    GraphHopper hopper =
        Importer.configured(
            file, Path.of(System.getProperty("java.io.tmpdir"), "nearcast-" + UUID.randomUUID()));
    hopper.getCHPreparationHandler().setCHProfiles(new CHProfile("car"));
    RoadTravel roads =
        new RoadTravel(new Network(Importer.arrays(hopper.importOrLoad())), Console::warning);
    Table table =
        new Table(
            String.format(
                Locale.ROOT,
                "%,d taxis and %,d riders, k = %d: for each second",
                taxiCount,
                riderCount,
                K),
            "Way",
            "ms of one core",
            "Searches",
            "Results");
    for (double speed : List.of(WALKING_SPEED, TOP_SPEED)) {
      for (int slices : List.of(1, 50)) {
        Outcome ours = standing(roads, speed, slices);
        table.row(
            "Nearcast, riders "
                + (speed == TOP_SPEED ? "driving" : "walking")
                + ", changes answered every "
                + 1000 / slices
                + " ms",
            ours.millis(),
            ours.searchesPerSecond(),
            ours.resultsPerSecond());
      }
    }
    Second second = traffic(roads, WALKING_SPEED).skip(WARM_UP_SECONDS).findFirst().orElseThrow();
    for (boolean hierarchy : List.of(true, false)) {
      table.row(
          "GraphHopper from the "
              + SHORTLIST
              + " nearest, "
              + (hierarchy ? "contraction hierarchy" : "A*"),
          routing(hopper, second, hierarchy),
          (double) SHORTLIST * riderCount,
          Double.NaN);
    }
    hopper.close();
    reportErrors(roads, second);
  }

  private Stream<Second> traffic(RoadTravel roads, double riderSpeed) {
    Area area =
        new Area(Metric.GEO, Area.middleOf(roads.network().streets.samplePoints(10_000)), 100_000);
    RoadTraffic streets = new RoadTraffic(roads.network(), area);
    Traffic taxis =
        Scenario.taxis().withArea(area).withTraffic(0, taxiCount, TOP_SPEED).traffic(streets);
    Traffic riders =
        Scenario.taxis()
            .withArea(area)
            .withSeed(2)
            .withTraffic(riderCount, 0, riderSpeed)
            .traffic(streets);
    return Stream.iterate(0L, time -> time + 1000)
        .map(
            time ->
                new Second(
                    IntStream.range(0, taxiCount).mapToObj(taxis::nextTaxi).toList(),
                    IntStream.range(0, riderCount)
                        .mapToObj(user -> riders.nextPosition(user, time))
                        .toList()));
  }

  /** A second's reports come in slices, and the engine answers after each. It gives the mean. */
  private Outcome standing(RoadTravel roads, double riderSpeed, int slices) {
    Places places = new Places(Metric.GEO, IndexKind.RTREE);
    EngineSettings settings =
        EngineSettings.defaults().withDefaultQueries(List.of(Query.nearest(K).withTravel(DRIVE)));
    TravelNetwork.RoadIndex trips = roads.over(places);
    Engine engine =
        new Engine(
            places,
            settings,
            result -> {},
            StateSink.NONE,
            trips.newSource(new TreeSource(places, settings), settings.regionCacheBytes()),
            () -> false,
            Quota.UNLIMITED);
    Iterator<Second> seconds = traffic(roads, riderSpeed).iterator();
    Second second = seconds.next();
    EngineStats before = engine.stats();
    long nanos = 0;
    for (int i = -WARM_UP_SECONDS; i < SECONDS; i++) {
      second = seconds.next();
      before = i == 0 ? engine.stats() : before;
      long start = System.nanoTime();
      for (int slice = 0; slice < slices; slice++) {
        long now = second.riders().get(0).time() + 1000L * slice / slices;
        slice(second.taxis(), slice, slices).forEach(taxi -> places.put(taxi, now));
        slice(second.riders(), slice, slices).forEach(engine::move);
        engine.advance(now);
      }
      nanos += i < 0 ? 0 : System.nanoTime() - start;
    }
    for (Position rider : second.riders()) {
      if (!requireNonNull(engine.snapshot(rider.user(), Query.DEFAULT_NAME))
          .added()
          .equals(trips.find(rider, K, Search.nearest(), DRIVE))) {
        throw new Failure(
            "the standing answer of " + rider.user() + " differs from a fresh search");
      }
    }
    EngineStats after = engine.stats();
    return new Outcome(
        nanos / 1e6 / SECONDS,
        (double) (after.searches() - before.searches()) / SECONDS,
        (double) (after.results() - before.results()) / SECONDS);
  }

  private static <T> List<T> slice(List<T> all, int slice, int slices) {
    return all.subList(all.size() * slice / slices, all.size() * (slice + 1) / slices);
  }

  /**
   * The best of some rounds on a sample of the riders, scaled up. It is spared headings and finding
   * the shortlist.
   */
  private double routing(GraphHopper hopper, Second second, boolean hierarchy) {
    PlaceIndex index = PlaceIndex.of(Metric.GEO, IndexKind.RTREE, second.taxis());
    List<Position> riders = second.riders().stream().limit(ROUTED_RIDERS).toList();
    List<GHRequest> requests =
        riders.stream()
            .flatMap(
                rider ->
                    index.nearest(new Point(rider.x(), rider.y()), SHORTLIST).stream()
                        .map(
                            taxi ->
                                new GHRequest(taxi.at().y(), taxi.at().x(), rider.y(), rider.x())
                                    .setProfile("car")
                                    .putHint("instructions", false)
                                    .putHint("calc_points", false)
                                    .putHint("ch.disable", !hierarchy)))
            .toList();
    long least = Long.MAX_VALUE;
    for (int round = 0; round < ROUTED_ROUNDS; round++) {
      long start = System.nanoTime();
      if (requests.stream().map(hopper::route).filter(GHResponse::hasErrors).count()
          > requests.size() / 10) {
        throw new Failure("GraphHopper found too few routes");
      }
      least = Math.min(least, System.nanoTime() - start);
    }
    return least / 1e6 * riderCount / riders.size();
  }

  /** The shortcut is credited with exact times, headings included. */
  private void reportErrors(RoadTravel roads, Second second) {
    Places places = new Places(Metric.GEO, IndexKind.RTREE);
    second.taxis().forEach(taxi -> places.put(taxi, 0));
    TravelNetwork.RoadIndex trips = roads.over(places);
    Table table =
        new Table("Riders whose answer is wrong", "Way", "The quickest taxi", "The quickest " + K);
    for (int shortlist : List.of(K, SHORTLIST)) {
      int wrongFirst = 0;
      int wrongSet = 0;
      for (Position rider : second.riders()) {
        List<String> near =
            places.find(new Point(rider.x(), rider.y()), shortlist, Search.nearest()).stream()
                .map(Neighbour::id)
                .toList();
        List<String> exact =
            trips.find(rider, K, Search.nearest(), DRIVE).stream().map(Neighbour::id).toList();
        wrongFirst +=
            exact.isEmpty()
                    || near.subList(0, shortlist == K ? 1 : near.size()).contains(exact.get(0))
                ? 0
                : 1;
        wrongSet += near.containsAll(exact) ? 0 : 1;
      }
      table.row(
          shortlist == K ? "The straight line" : "Routes from the " + SHORTLIST + " nearest",
          Table.percent((double) wrongFirst / riderCount),
          Table.percent((double) wrongSet / riderCount));
    }
  }
}
