package io.nearcast.testkit;

import io.nearcast.testkit.FullScan.Spot;
import java.util.Random;

/** Seeded locations of the kinds that break spatial code. All are valid under every metric. */
public enum Layout {
  CITY,
  WORLD,
  DUPLICATES,
  GRID,
  COLLINEAR,
  CIRCLE,
  POLES,
  ANTIMERIDIAN,
  ADJACENT_DOUBLES,
  POWERS_OF_THREE,
  OUTLIERS;

  public Spot next(String id, Random random) {
    double a = random.nextDouble();
    double b = random.nextDouble();
    int i = random.nextInt(12);
    int j = random.nextInt(12);
    int sign = random.nextBoolean() ? 1 : -1;
    return switch (this) {
      case CITY -> new Spot(id, -97.75 + a / 50, 30.25 + b / 50);
      case WORLD -> new Spot(id, 360 * a - 180, 180 * b - 90);
      case DUPLICATES -> new Spot(id, 10 + i % 3 / 1024.0, 10 + j % 2 / 1024.0);
      case GRID -> new Spot(id, sign * (i / 8.0), j / 8.0);
      case COLLINEAR -> i < 8 ? new Spot(id, 5, 40 + a) : new Spot(id, 5 + a, 40 + a);
      case CIRCLE ->
          i == 0 ? new Spot(id, 20, 0) : new Spot(id, 20 + Math.cos(7 * a), Math.sin(7 * a));
      case POLES ->
          new Spot(
              id,
              i < 4 ? 30.0 * j - 180 : 360 * a - 180,
              (j == 0 ? -1 : 1) * (i == 0 ? 90 : 90 - b / 10));
      case ANTIMERIDIAN -> new Spot(id, sign * (i == 0 ? 180 : 180 - a / 20), -17 + b / 10);
      case ADJACENT_DOUBLES -> new Spot(id, 14 + i * Math.ulp(14.0), 50 + j * Math.ulp(50.0));
      case POWERS_OF_THREE -> new Spot(id, Math.pow(3, -random.nextInt(60)), Math.pow(3, -i));
      case OUTLIERS -> (i == 0 && j < 4 ? WORLD : CITY).next(id, random);
    };
  }

  /** Whether there is room between the locations for shapes that brute force can measure. */
  public boolean suitsShapes() {
    return this != ADJACENT_DOUBLES && this != POWERS_OF_THREE && this != POLES;
  }

  /** The same spot, or now and then a line or polygon around it. */
  public Spot maybeShape(Spot spot, Random random) {
    double size =
        (this == WORLD ? 8 : this == GRID || this == COLLINEAR || this == CIRCLE ? 0.2 : 0.004)
            * (0.1 + random.nextDouble());
    return random.nextInt(4) > 0 || Math.abs(spot.y()) > 80
        ? spot
        : new Spot(spot.id(), spot.x(), spot.y(), Outline.around(spot, size, random));
  }

  /** A location from none to all of the way towards another of this layout. */
  public Spot step(Spot from, Random random) {
    Spot goal = next(from.id(), random);
    int kind = random.nextInt(10);
    if (kind < 2) {
      return goal;
    }
    double share = kind == 2 ? 0 : Math.pow(10, -1 - 2 * random.nextDouble());
    return new Spot(
        from.id(),
        from.x() + share * (goal.x() - from.x()),
        from.y() + share * (goal.y() - from.y()));
  }
}
