package io.nearcast.roads.network;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Travel;
import io.nearcast.index.Box;
import io.nearcast.index.Point;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** A road network: the streets, and how each mode may use them. Immutable. */
public final class Network {
  private static final int U_TURN_MILLIS = 20_000;

  public final Streets streets;
  private final long fingerprint;
  private final Map<Travel.Mode, ModeNetwork> modes = new EnumMap<>(Travel.Mode.class);

  /** Builds a network from the output of {@link NetworkBuilder#arrays}. */
  public Network(List<int[]> arrays) {
    long hash = 0;
    for (int[] array : arrays) {
      for (int value : array) {
        hash = HashCommon.murmurHash3(hash + value + 1);
      }
    }
    fingerprint = hash | 1; // A fingerprint is never 0.
    Iterator<int[]> next = arrays.iterator();
    streets = new Streets(next.next(), next.next(), next.next());
    StreetGrid grid = new StreetGrid(streets);
    for (Travel.Mode mode : Travel.Mode.values()) {
      int uTurnMillis = mode == Travel.Mode.CAR ? U_TURN_MILLIS : 0;
      boolean onFoot = mode == Travel.Mode.FOOT;
      modes.put(
          mode, new ModeNetwork(streets, grid, next.next(), next.next(), uTurnMillis, onFoot));
    }
  }

  /** Returns a hash of the streets and their rules, whichever file they came from. */
  public long fingerprint() {
    return fingerprint;
  }

  public ModeNetwork forMode(Travel.Mode mode) {
    return requireNonNull(modes.get(mode));
  }

  /** Returns the streets in a box, for a map. If there are too many, the fastest for cars win. */
  public List<List<Point>> linesIn(Box box, int limit) {
    ModeNetwork cars = forMode(Travel.Mode.CAR);
    int[] all =
        IntStream.range(0, streets.count())
            .filter(street -> streets.hasPointIn(street, box))
            .toArray();
    int[] driven = Arrays.stream(all).filter(street -> cars.topSpeed(street) > 0).toArray();
    int[] shown = driven.length == 0 ? all : driven;
    IntArrays.stableSort(shown, (a, b) -> Double.compare(cars.topSpeed(b), cars.topSpeed(a)));
    return Arrays.stream(shown)
        .limit(limit)
        .mapToObj(street -> streets.line(/* arc= */ 2 * street, /* from= */ 0, /* to= */ 1))
        .toList();
  }
}
