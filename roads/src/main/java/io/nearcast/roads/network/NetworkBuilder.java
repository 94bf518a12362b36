package io.nearcast.roads.network;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Travel;
import io.nearcast.index.Point;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Collects streets, travel times and forbidden turns into the arrays of a {@link Network}. */
public final class NetworkBuilder {
  /** The travel time that marks an arc as closed. */
  public static final int CLOSED = -1;

  /** Slower arcs are closed, so that the longest trip (a day) plus a few arcs fits in an int. */
  private static final int MAX_MILLIS = 200_000_000;

  private final IntArrayList starts = new IntArrayList();
  private final IntArrayList firstPoint = IntArrayList.of(0);
  private final IntArrayList coordinates = new IntArrayList();
  private final Map<Travel.Mode, IntArrayList> millis = new EnumMap<>(Travel.Mode.class);
  private final Map<Travel.Mode, IntArrayList> forbidden = new EnumMap<>(Travel.Mode.class);

  public NetworkBuilder() {
    for (Travel.Mode mode : Travel.Mode.values()) {
      millis.put(mode, new IntArrayList());
      forbidden.put(mode, new IntArrayList());
    }
  }

  /** Adds a street, closed to all modes, and returns its forward arc. Junctions count from 0. */
  public int addStreet(int from, int to, List<Point> line) {
    starts.addAll(IntArrayList.of(from, to));
    for (Point point : line) {
      coordinates.add((int) Math.round(point.x() * Streets.UNITS_PER_DEGREE));
      coordinates.add((int) Math.round(point.y() * Streets.UNITS_PER_DEGREE));
    }
    firstPoint.add(coordinates.size() / 2);
    millis.values().forEach(times -> times.addAll(IntArrayList.of(CLOSED, CLOSED)));
    return starts.size() - 2;
  }

  public void open(Travel.Mode mode, int arc, long takesMillis) {
    requireNonNull(millis.get(mode))
        .set(arc, takesMillis > MAX_MILLIS ? CLOSED : (int) takesMillis);
  }

  public void forbid(Travel.Mode mode, int fromArc, int toArc) {
    requireNonNull(forbidden.get(mode)).addAll(IntArrayList.of(fromArc, toArc));
  }

  /** Returns three arrays for the streets, then each mode's travel times and forbidden turns. */
  public List<int[]> arrays() {
    return Stream.concat(
            Stream.of(starts, firstPoint, coordinates),
            Stream.of(Travel.Mode.values())
                .flatMap(mode -> Stream.of(millis.get(mode), forbidden.get(mode))))
        .map(IntArrayList::toIntArray)
        .toList();
  }
}
