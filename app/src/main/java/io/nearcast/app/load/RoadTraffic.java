package io.nearcast.app.load;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Travel;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.roads.network.Network;
import io.nearcast.roads.network.NetworkBuilder;
import io.nearcast.roads.network.RandomDrivers;
import io.nearcast.simulator.Area;
import io.nearcast.simulator.RoadMovement;
import io.nearcast.simulator.Roads;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Adapts {@link RandomDrivers} to the simulator, so its travellers follow a road network. */
public final class RoadTraffic implements RoadMovement {
  private static final double ONE_WAY_SHARE = 0.2;
  private static final Map<Travel.Mode, Double> METRES_PER_SECOND =
      Map.of(Travel.Mode.CAR, 30 / 3.6, Travel.Mode.BIKE, 18 / 3.6, Travel.Mode.FOOT, 5 / 3.6);

  private final RandomDrivers drivers;

  /** The cars stay within the area as far as the roads allow. */
  public RoadTraffic(Network network, Area area) {
    drivers = new RandomDrivers(network.forMode(Travel.Mode.CAR), area.bounds());
  }

  /** Builds a network from a generated town, with some streets one-way for cars and bikes. */
  public static Network networkOf(Roads town, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    NetworkBuilder builder = new NetworkBuilder();
    Map<Point, Integer> junctions = new HashMap<>();
    QueryPoint origin = QueryPoint.of(Metric.GEO);
    for (List<Point> ends : town.segments().toList()) {
      ends.forEach(end -> junctions.putIfAbsent(end, junctions.size()));
      int arc =
          builder.addStreet(
              requireNonNull(junctions.get(ends.get(0))),
              requireNonNull(junctions.get(ends.get(1))),
              ends);
      // A street's two directions are arc and arc + 1. A one-way street has one of them closed.
      int closed = random.nextDouble() < ONE_WAY_SHARE ? arc + random.nextInt(2) : -1;
      double metres =
          origin.at(ends.get(0).x(), ends.get(0).y()).distance(ends.get(1).x(), ends.get(1).y());
      METRES_PER_SECOND.forEach(
          (mode, speed) ->
              IntStream.of(arc, arc + 1)
                  .filter(way -> way != closed || mode == Travel.Mode.FOOT)
                  .forEach(way -> builder.open(mode, way, Math.round(1000 * metres / speed))));
    }
    return new Network(builder.arrays());
  }

  @Override
  public Car newCar(SplittableRandom random) {
    RandomDrivers.Car car = drivers.newCar(random);
    return new Car() {
      @Override
      public void moveTo(Point at) {
        car.moveTo(at);
      }

      @Override
      public void drive(double metres) {
        car.drive(metres);
      }

      @Override
      public Point at() {
        return car.at();
      }

      @Override
      public double heading() {
        return car.heading();
      }
    };
  }
}
