package io.nearcast.testkit;

import io.nearcast.testkit.FullScan.Spot;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A line, or a polygon's rings, measured by brute force: a ternary search along each edge. On the
 * sphere it must fit well within a hemisphere.
 */
public record Outline(List<List<Spot>> chains, boolean filled) {
  private static final int STEPS = 90;

  /** A seeded star, with or without a hole, or a zigzag. */
  public static Outline around(Spot centre, double size, Random random) {
    boolean filled = random.nextBoolean();
    List<List<Spot>> chains = new ArrayList<>();
    int corners = random.nextInt(8) == 0 ? 40 : 4 + random.nextInt(3);
    for (double scale : filled && random.nextBoolean() ? new double[] {1, 0.3} : new double[] {1}) {
      List<Spot> chain = new ArrayList<>();
      int turn = random.nextBoolean() ? 1 : -1;
      for (int i = 0; i < corners; i++) {
        double reach = size * scale * (0.5 + random.nextDouble() / 2);
        double angle = turn * 2 * Math.PI * i / corners;
        chain.add(
            new Spot(
                "",
                Math.IEEEremainder(centre.x() + reach * Math.cos(angle), 360),
                Math.max(-90, Math.min(90, centre.y() + reach * Math.sin(angle)))));
      }
      if (filled) {
        chain.add(chain.get(0));
      }
      chains.add(chain);
    }
    return new Outline(chains, filled);
  }

  public String wkt() {
    String parts =
        chains.stream()
            .map(
                chain ->
                    chain.stream()
                        .map(spot -> spot.x() + " " + spot.y())
                        .collect(Collectors.joining(",", "(", ")")))
            .collect(Collectors.joining(","));
    return filled ? "POLYGON(" + parts + ")" : "LINESTRING" + parts;
  }

  double distance(FullScan scan, boolean geo, Spot from) {
    if (filled && encloses(geo, from)) {
      return 0;
    }
    double least = Double.POSITIVE_INFINITY;
    for (List<Spot> chain : chains) {
      for (int i = 1; i < chain.size(); i++) {
        Spot a = chain.get(i - 1);
        Spot b = chain.get(i);
        double toA = scan.distance(from, a);
        least = Math.min(least, Math.min(toA, scan.distance(from, b)));
        double low = 0;
        double high = toA - scan.distance(a, b) > least ? 0 : 1;
        for (int step = 0; step < STEPS && high > low; step++) {
          double first = scan.distance(from, along(geo, a, b, low + (high - low) / 3));
          double second = scan.distance(from, along(geo, a, b, high - (high - low) / 3));
          least = Math.min(least, Math.min(first, second));
          if (first < second) {
            high -= (high - low) / 3;
          } else {
            low += (high - low) / 3;
          }
        }
      }
    }
    return least;
  }

  /** Whether the distance is at most the limit. Only an edge that could decide it is searched. */
  boolean isWithin(FullScan scan, boolean geo, Spot from, double limit) {
    for (List<Spot> chain : limit > 0 ? chains : List.<List<Spot>>of()) {
      for (int i = 1; i < chain.size(); i++) {
        List<Spot> edge = chain.subList(i - 1, i + 1);
        double toA = scan.distance(from, edge.get(0));
        double toB = scan.distance(from, edge.get(1));
        if (Math.min(toA, toB) <= limit
            || ((toA + toB - scan.distance(edge.get(0), edge.get(1))) / 2 <= limit
                && new Outline(List.of(edge), false).distance(scan, geo, from) <= limit)) {
          return true;
        }
      }
    }
    return filled && encloses(geo, from);
  }

  /** The point at a share of the way from one spot to another. */
  public static Spot along(boolean geo, Spot a, Spot b, double share) {
    if (!geo) {
      return new Spot("", a.x() + share * (b.x() - a.x()), a.y() + share * (b.y() - a.y()));
    }
    double[] u = vector(a);
    double[] v = vector(b);
    double[] w = IntStream.range(0, 3).mapToDouble(i -> u[i] + share * (v[i] - u[i])).toArray();
    return new Spot(
        "",
        Math.toDegrees(Math.atan2(w[1], w[0])),
        Math.toDegrees(Math.atan2(w[2], Math.hypot(w[0], w[1]))));
  }

  private static double[] vector(Spot spot) {
    double lat = Math.toRadians(spot.y());
    return new double[] {
      Math.cos(lat) * Math.cos(Math.toRadians(spot.x())),
      Math.cos(lat) * Math.sin(Math.toRadians(spot.x())),
      Math.sin(lat)
    };
  }

  /**
   * Whether an edge crosses the line between two spots. All must lie well within one hemisphere.
   */
  boolean isCrossedBy(boolean geo, Spot from, Spot to) {
    return chains.stream()
        .anyMatch(
            chain ->
                IntStream.range(1, chain.size())
                    .anyMatch(
                        i ->
                            side(geo, from, to, chain.get(i - 1))
                                        * side(geo, from, to, chain.get(i))
                                    < 0
                                && side(geo, chain.get(i - 1), chain.get(i), from)
                                        * side(geo, chain.get(i - 1), chain.get(i), to)
                                    < 0));
  }

  /** The sign says on which side of the line from a to b the third spot lies. */
  private static double side(boolean geo, Spot a, Spot b, Spot other) {
    return geo
        ? Math.sin(Math.toRadians(FullScan.bearing(true, a, b) - FullScan.bearing(true, a, other)))
            * (a.x() == b.x() && a.y() == b.y() ? 0 : 1)
        : (b.x() - a.x()) * (other.y() - a.y()) - (b.y() - a.y()) * (other.x() - a.x());
  }

  /** Seen from inside a ring, its corners turn through a full circle. */
  private boolean encloses(boolean geo, Spot from) {
    if (geo && new FullScan("geo").distance(from, chains.get(0).get(0)) > 9e6) {
      return false;
    }
    boolean inside = false;
    for (List<Spot> ring : chains) {
      double turned = 0;
      for (int i = 1; i < ring.size(); i++) {
        turned +=
            Math.IEEEremainder(
                FullScan.bearing(geo, from, ring.get(i))
                    - FullScan.bearing(geo, from, ring.get(i - 1)),
                360);
      }
      inside ^= Math.round(turned / 360) % 2 != 0;
    }
    return inside;
  }
}
