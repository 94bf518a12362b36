package io.nearcast.simulator;

import io.nearcast.index.Point;
import java.util.SplittableRandom;

/** Lets the simulator drive cars by the rules of a road network that another module provides. */
public interface RoadMovement {
  Car newCar(SplittableRandom random);

  /** A car on the network. Its positions are in the metric's coordinates. */
  interface Car {
    void moveTo(Point at);

    /** Drives for one simulation step, covering at most this distance. */
    void drive(double metres);

    Point at();

    /** The direction of travel, in degrees clockwise from north. */
    double heading();
  }
}
