package io.nearcast.simulator;

import io.nearcast.index.Point;
import java.util.SplittableRandom;

/** Moves travellers by the rules of a road network, which the simulator itself does not know. */
public interface RoadMovement {
  Car newCar(SplittableRandom random);

  /** In the metric's coordinates. */
  interface Car {
    void moveTo(Point at);

    /** For one step, in which it gets no farther than this. */
    void drive(double metres);

    Point at();

    double heading();
  }
}
