package io.nearcast.testkit;

import io.nearcast.testkit.FullScan.Spot;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/** Seeded places, tracks and options for zone queries, in a square of a fiftieth of a degree. */
public final class Yards {
  private static final double SIDE = 0.02;

  private final Random random;
  private final Spot corner;

  /** About one degree, in the metric's unit. */
  private final double degree;

  public Yards(Random random, Spot corner, boolean geo) {
    this.random = random;
    this.corner = corner;
    degree = geo ? 100_000 : 1;
  }

  private Spot anywhere(String id) {
    return wrapped(
        id, corner.x() + SIDE * random.nextDouble(), corner.y() + SIDE * random.nextDouble());
  }

  private Spot wrapped(String id, double x, double y) {
    return new Spot(id, degree > 1 ? Math.IEEEremainder(x, 360) : x, y);
  }

  /** A point, a circle, a line, or a polygon with or without a hole. */
  public ZoneModel.Area area(String id) {
    Spot at = anywhere(id);
    double size = SIDE / 4 * (0.1 + random.nextDouble());
    return switch (random.nextInt(6)) {
      case 0 -> new ZoneModel.Area(at, 0);
      case 1, 2 -> new ZoneModel.Area(at, size * degree);
      default ->
          new ZoneModel.Area(new Spot(id, at.x(), at.y(), Outline.around(at, size, random)), 0);
    };
  }

  /** The place as a record's field {@code geometry}, with single quotes. */
  public static String geometry(ZoneModel.Area area) {
    Spot at = area.spot();
    Outline outline = at.outline();
    return outline != null
        ? "'" + outline.wkt() + "'"
        : "{'type':'%s','coordinates':[%s,%s],'radius':%s}"
            .formatted(area.radius() > 0 ? "Circle" : "Point", at.x(), at.y(), area.radius());
  }

  /** Mostly a short move, and now and then none or a jump. A null start gives a first position. */
  public Spot step(String id, @Nullable Spot from) {
    int kind = random.nextInt(20);
    if (from == null || kind == 0) {
      return anywhere(id);
    }
    double length = kind == 1 ? 0 : SIDE / (kind < 8 ? 20 : 200);
    return wrapped(
        id, from.x() + length * random.nextGaussian(), from.y() + length * random.nextGaussian());
  }

  public ZoneModel.Options options() {
    double within = random.nextBoolean() ? 0 : degree * SIDE / 3 * random.nextDouble();
    return new ZoneModel.Options(
        within,
        random.nextBoolean() ? 0 : degree * SIDE / 10 * random.nextDouble(),
        random.nextInt(3) > 0 ? 0 : 1 + random.nextInt(8000),
        within == 0 && random.nextBoolean(),
        random.nextInt(6) > 0 ? 1000 : 1 + random.nextInt(12));
  }
}
