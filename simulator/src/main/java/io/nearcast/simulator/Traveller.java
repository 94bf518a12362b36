package io.nearcast.simulator;

import io.nearcast.index.Point;
import java.util.SplittableRandom;
import java.util.function.Supplier;

/** Something that moves through the area, in metres. */
abstract class Traveller {
  double east;
  double north;

  /** Travels this far. */
  abstract void advance(double metres);

  static Traveller of(
      Movement movement, Supplier<Point> spots, double side, SplittableRandom random) {
    Traveller traveller =
        switch (movement) {
          case DIAGONAL -> new Wanderer(Math.PI / 4, 0, side, random);
          case RANDOM_WALK -> new Wanderer(random.nextDouble(2 * Math.PI), 0.2, side, random);
          case WAYPOINT -> new Commuter(spots);
        };
    Point start = spots.get();
    traveller.east = start.x();
    traveller.north = movement == Movement.DIAGONAL ? start.x() : start.y();
    return traveller;
  }

  private static final class Wanderer extends Traveller {
    private final double drift;
    private final double side;
    private final SplittableRandom random;
    private double heading;

    Wanderer(double heading, double drift, double side, SplittableRandom random) {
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

  private static final class Commuter extends Traveller {
    private final Supplier<Point> destinations;
    private Point goal;

    Commuter(Supplier<Point> destinations) {
      this.destinations = destinations;
      goal = destinations.get();
    }

    @Override
    void advance(double metres) {
      double left = Math.hypot(goal.x() - east, goal.y() - north);
      double share = left <= metres ? 1 : metres / left;
      east += share * (goal.x() - east);
      north += share * (goal.y() - north);
      if (share == 1) {
        goal = destinations.get();
      }
    }
  }
}
