package io.nearcast.simulator;

import io.nearcast.index.Point;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.SplittableRandom;
import java.util.function.Supplier;

/** The path of one simulated user or taxi, in metres from the south-west corner of the area. */
abstract class Traveller {
  double east;
  double north;

  abstract void advance(double metres);

  /** The heading in degrees, or NaN unless the traveller is a {@link RoadMovement.Car}. */
  double heading() {
    return Double.NaN;
  }

  void restartAt(Point metres) {
    east = metres.x();
    north = metres.y();
  }

  static Traveller of(
      Movement movement,
      Supplier<Point> locations,
      double side,
      Supplier<Roads> roads,
      SplittableRandom random) {
    Traveller traveller =
        switch (movement) {
          case DIAGONAL -> new RandomWalker(Math.PI / 4, /* drift= */ 0, side, random);
          case RANDOM_WALK ->
              new RandomWalker(random.nextDouble(2 * Math.PI), /* drift= */ 0.2, side, random);
          case WAYPOINT -> new WaypointTraveller(locations);
          case ROADS -> new Driver(roads.get(), random);
        };
    Point start = locations.get();
    traveller.restartAt(movement == Movement.DIAGONAL ? new Point(start.x(), start.x()) : start);
    return traveller;
  }

  static Traveller of(RoadMovement.Car car, Area area) {
    Traveller traveller =
        new Traveller() {
          @Override
          void advance(double metres) {
            car.drive(metres);
            super.restartAt(area.toMetres(car.at().x(), car.at().y()));
          }

          @Override
          double heading() {
            return car.heading();
          }

          @Override
          void restartAt(Point metres) {
            car.moveTo(area.toPoint(metres.x(), metres.y()));
            advance(0);
          }
        };
    traveller.advance(0); // Copies the car's position without moving it.
    return traveller;
  }

  private static final class RandomWalker extends Traveller {
    private final double drift; // The standard deviation of each turn, in radians.
    private final double side;
    private final SplittableRandom random;
    private double heading;

    RandomWalker(double heading, double drift, double side, SplittableRandom random) {
      this.heading = heading;
      this.drift = drift;
      this.side = side;
      this.random = random;
    }

    @Override
    void advance(double metres) {
      heading += drift * random.nextGaussian();
      double toEast = east + metres * Math.cos(heading);
      double toNorth = north + metres * Math.sin(heading);
      if (toEast < 0 || toEast > side || toNorth < 0 || toNorth > side) {
        heading += Math.PI;
        toEast = 2 * east - toEast;
        toNorth = 2 * north - toNorth;
      }
      east = Math.max(0, Math.min(side, toEast));
      north = Math.max(0, Math.min(side, toNorth));
    }
  }

  private static final class Driver extends Traveller {
    private final Roads roads;
    private final SplittableRandom random;
    private final Deque<Point> route = new ArrayDeque<>();

    Driver(Roads roads, SplittableRandom random) {
      this.roads = roads;
      this.random = random;
    }

    @Override
    void restartAt(Point metres) {
      super.restartAt(roads.nearestVertex(metres));
      route.clear();
    }

    @Override
    void advance(double metres) {
      for (double left = metres; left > 0; ) {
        if (route.isEmpty()) {
          route.addAll(roads.randomTrip(new Point(east, north), random));
        }
        left = approach(route.element(), left);
        if (left >= 0) {
          route.remove();
        }
      }
    }
  }

  /** Travels towards the goal, and returns the metres left over: negative if it fell short. */
  final double approach(Point goal, double metres) {
    double distance = Math.hypot(goal.x() - east, goal.y() - north);
    east = distance <= metres ? goal.x() : east + metres / distance * (goal.x() - east);
    north = distance <= metres ? goal.y() : north + metres / distance * (goal.y() - north);
    return metres - distance;
  }

  private static final class WaypointTraveller extends Traveller {
    private final Supplier<Point> destinations;
    private Point goal;

    WaypointTraveller(Supplier<Point> destinations) {
      this.destinations = destinations;
      goal = destinations.get();
    }

    @Override
    void advance(double metres) {
      if (approach(goal, metres) >= 0) {
        goal = destinations.get();
      }
    }
  }
}
