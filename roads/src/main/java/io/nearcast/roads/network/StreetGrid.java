package io.nearcast.roads.network;

import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.util.function.IntConsumer;
import java.util.function.LongConsumer;

/** A grid index of street segments. A segment is identified by the index of its first point. */
final class StreetGrid {
  /** A cell is 55 m from south to north. */
  private static final int CELLS_PER_DEGREE = 2000;

  private static final int COLUMNS = 360 * CELLS_PER_DEGREE;

  private final Long2IntOpenHashMap cellNumbers = new Long2IntOpenHashMap();
  private final AdjacencyLists segments;

  StreetGrid(Streets streets) {
    cellNumbers.defaultReturnValue(-1);
    IntArrayList cells = new IntArrayList();
    IntArrayList points = new IntArrayList();
    for (int p = 0; p + 1 < streets.streetOf.length; p++) {
      int point = p;
      if (streets.streetOf[p] == streets.streetOf[p + 1]) {
        cellsAlong(
            streets,
            p,
            cell -> {
              cellNumbers.putIfAbsent(cell, cellNumbers.size());
              cells.add(cellNumbers.get(cell));
              points.add(point);
            });
      }
    }
    segments = new AdjacencyLists(cellNumbers.size(), cells, points);
  }

  /** Visits a segment's cells piece by piece, so that a long diagonal does not fill its box. */
  private static void cellsAlong(Streets streets, int p, LongConsumer visitor) {
    double east = Streets.degreesEast(streets.x(p), streets.x(p + 1));
    double north = streets.y(p + 1) - streets.y(p);
    int pieces = 1 + (int) (Math.max(Math.abs(east), Math.abs(north)) * CELLS_PER_DEGREE / 2);
    for (int i = 0; i < pieces; i++) {
      double middle = (i + 0.5) / pieces;
      cellsAround(
          streets.x(p) + middle * east,
          streets.y(p) + middle * north,
          Math.abs(east) / pieces / 2,
          Math.abs(north) / pieces / 2,
          visitor);
    }
  }

  private static void cellsAround(
      double x, double y, double halfWidth, double halfHeight, LongConsumer visitor) {
    for (int row = cell(y - halfHeight); row <= cell(y + halfHeight); row++) {
      for (int column = cell(x - halfWidth); column <= cell(x + halfWidth); column++) {
        visitor.accept((long) row * COLUMNS + Math.floorMod(column, COLUMNS));
      }
    }
  }

  private static int cell(double degrees) {
    return (int) Math.floor(degrees * CELLS_PER_DEGREE);
  }

  /** Reports each segment that touches a box given in degrees, with some extras and repeats. */
  void near(double x, double y, double halfWidth, double halfHeight, IntConsumer sink) {
    cellsAround(
        x,
        y,
        halfWidth,
        halfHeight,
        cell -> {
          int number = cellNumbers.get(cell);
          for (int i = number < 0 ? 0 : segments.first[number];
              number >= 0 && i < segments.first[number + 1];
              i++) {
            sink.accept(segments.members[i]);
          }
        });
  }
}
