package io.nearcast.bench.peers;

import io.nearcast.app.broker.Ports;
import io.nearcast.bench.harness.Child;
import io.nearcast.engine.Position;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import redis.clients.jedis.GeoCoordinate;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.args.GeoUnit;
import redis.clients.jedis.params.GeoSearchParam;
import redis.clients.jedis.resps.GeoRadiusResponse;

/**
 * Redis has no search for the nearest, only within a radius. 350 m holds 38 of the city's places.
 */
public final class RedisPeer implements PolledPeer {
  private static final double RADIUS_METRES = 350;

  private final Child server;
  private final Jedis client;

  private RedisPeer(Path program, Scenario scenario) {
    int port = Ports.anyFree();
    server =
        new Child(
                List.of(
                    program.toString(),
                    "--bind",
                    Ports.LOOPBACK,
                    "--port",
                    Integer.toString(port),
                    "--save",
                    ""))
            .awaitOutput("Ready to accept");
    client = new Jedis(Ports.LOOPBACK, port, 60_000);
    try (Pipeline pipeline = client.pipelined()) {
      scenario
          .fixedPlaces()
          .forEach(place -> pipeline.geoadd("places", place.x(), place.y(), place.id()));
    }
  }

  public static Optional<PolledPeer> start(Scenario scenario) {
    return Stream.of(Objects.toString(System.getenv("PATH"), "").split(File.pathSeparator, -1))
        .map(folder -> Path.of(folder, "redis-server"))
        .filter(Files::isExecutable)
        .findFirst()
        .map(program -> new RedisPeer(program, scenario));
  }

  /**
   * The server's own CPU seconds for each second of the scenario's taxis and riders; absent without
   * Redis.
   */
  public static OptionalDouble cpuOnTaxis(Scenario scenario, int seconds) {
    if (!(start(scenario).orElse(null) instanceof RedisPeer started)) {
      return OptionalDouble.empty();
    }
    try (started) {
      Traffic traffic = scenario.traffic();
      double before = started.server.cpuSeconds();
      for (int second = 0; second < seconds; second++) {
        try (Pipeline pipeline = started.client.pipelined()) {
          IntStream.range(0, scenario.movingPlaces())
              .mapToObj(traffic::nextTaxi)
              .forEach(taxi -> pipeline.geoadd("places", taxi.x(), taxi.y(), taxi.id()));
        }
        started.nearest(
            IntStream.range(0, scenario.users())
                .mapToObj(user -> traffic.nextPosition(user, 0))
                .toList());
      }
      return OptionalDouble.of((started.server.cpuSeconds() - before) / seconds);
    }
  }

  @Override
  public List<List<String>> nearest(List<Position> positions) {
    List<? extends Supplier<List<GeoRadiusResponse>>> replies;
    try (Pipeline pipeline = client.pipelined()) {
      replies =
          positions.stream()
              .map(
                  at ->
                      pipeline.geosearch(
                          "places",
                          new GeoSearchParam()
                              .fromLonLat(new GeoCoordinate(at.x(), at.y()))
                              .byRadius(RADIUS_METRES, GeoUnit.M)
                              .asc()
                              .count(10)))
              .toList();
    }
    return replies.stream()
        .map(reply -> reply.get().stream().map(GeoRadiusResponse::getMemberByString).toList())
        .toList();
  }

  @Override
  public void close() {
    client.close();
    server.close();
  }
}
