package io.nearcast.engine.region;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.filter.Equality;
import io.nearcast.engine.filter.PropertyIndex;
import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.geometry.LocalProjection;
import io.nearcast.index.geometry.QueryPoint;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import it.unimi.dsi.fastutil.objects.ObjectArraySet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A spatial index of queries. It finds those whose watched discs a changed place may lie in, and
 * whose filters it may pass.
 *
 * <p>It is a stack of hashed grids, each with cells twice as wide as the last. A disc's box goes
 * into the first grid whose cells are as wide as the box, so into about four cells, and a point is
 * looked up in one cell of each grid in use. A query with an equality condition is indexed under
 * that value's tag (a hash of property and value), and a change is looked up under the tags of its
 * place. If few places have the value, the query is indexed by the tag alone.
 *
 * <p>Discs are indexed only once a place changes, so static places cost nothing. A removed entry
 * stays in its cells as stale, and stale entries are swept once they are the majority.
 */
public final class WatchGrid {
  /** The level of unbounded discs, which has a single cell. */
  private static final int EVERYWHERE = Integer.MAX_VALUE;

  private static final double SHORT_MOVE_IN_CELLS = 0.25;
  private static final long[] UNTAGGED = {Equality.ANY};

  private final QueryPoint origin;
  private final boolean wraps;
  private final List<Watch> pending = new ArrayList<>();
  private final List<Level> levels = new ArrayList<>();

  /** The properties of the conditions that watches are indexed under. */
  private final Set<String> properties = new ObjectArraySet<>();

  private final LongList tags = new LongArrayList();
  private long entries;
  private long staleEntries;
  private boolean anyWrapped; // Whether any disc has crossed the antimeridian.
  private double finestCellsPerUnit;

  /** A query's disc: no place change outside it can alter the answer. */
  public static class Watch {
    private double x;
    private double y;
    private double radius = -1;
    private @Nullable Equality condition;

    /** Whether so few places meet the condition that the watch is indexed by it alone. */
    private boolean rare;

    /** The watch's entries from any other generation are stale. */
    private int generation;

    private int entries;

    /** The watch's position in the list of those still to be indexed, or -1. */
    private int pendingAt = -1;

    /** The number of the last change that found this watch, so that none finds it twice. */
    private long lastChange = -1;

    public final void moveToCentre(QueryPoint point) {
      point.at(x, y);
    }

    /** The approximate distance from the disc's centre to that of a projection. */
    public final double distanceFrom(LocalProjection projection) {
      return projection.length(projection.east(x), projection.north(y));
    }

    public final double watchedRadius() {
      return radius;
    }
  }

  private static final class Level {
    final int exponent;
    final double cellsPerUnit;
    final Long2ObjectOpenHashMap<Cell> cells = new Long2ObjectOpenHashMap<>();

    Level(int exponent) {
      this.exponent = exponent;
      cellsPerUnit = Math.scalb(1.0, -exponent);
    }

    long cellOf(double coordinate) {
      return exponent == EVERYWHERE ? 0 : (long) Math.floor(coordinate * cellsPerUnit);
    }

    /** Far-apart cells may share a key; each box and filter is tested anyway. */
    static long key(long column, long row, long tag) {
      return (column << 32) + row + tag;
    }
  }

  /** The entries of one cell, with their boxes side by side. */
  private final class Cell {
    @Nullable Watch[] watches = new Watch[2];
    int[] generations = new int[2];
    float[] boxes = new float[8];
    int size;

    void add(Watch watch, Box box) {
      if (size == watches.length) {
        watches = Arrays.copyOf(watches, 2 * size);
        generations = Arrays.copyOf(generations, 2 * size);
        boxes = Arrays.copyOf(boxes, 8 * size);
      }
      boxes[4 * size] = Math.nextDown((float) box.minX());
      boxes[4 * size + 1] = Math.nextDown((float) box.minY());
      boxes[4 * size + 2] = Math.nextUp((float) box.maxX());
      boxes[4 * size + 3] = Math.nextUp((float) box.maxY());
      generations[size] = watch.generation;
      watches[size++] = watch;
    }

    /** Returns an entry's watch, or null after replacing a stale entry by the cell's last one. */
    @Nullable Watch live(int at) {
      Watch watch = requireNonNull(watches[at]);
      if (watch.generation == generations[at]) {
        return watch;
      }
      size--;
      watches[at] = watches[size];
      watches[size] = null;
      generations[at] = generations[size];
      System.arraycopy(boxes, 4 * size, boxes, 4 * at, 4);
      entries--;
      staleEntries--;
      return null;
    }

    @SuppressWarnings("ShortCircuitBoolean") // One rarely taken branch is faster than four.
    void collect(Box place, long change, List<Watch> into) {
      float[] all = boxes;
      for (int i = size - 1; i >= 0; i--) {
        if (place.maxX() >= all[4 * i]
            & place.maxY() >= all[4 * i + 1]
            & place.minX() <= all[4 * i + 2]
            & place.minY() <= all[4 * i + 3]) {
          Watch watch = live(i);
          if (watch != null && watch.lastChange != change) {
            watch.lastChange = change;
            into.add(watch);
          }
        }
      }
    }
  }

  WatchGrid(Metric metric) {
    origin = QueryPoint.of(metric);
    wraps = metric == Metric.GEO;
  }

  void watch(Watch watch, double x, double y, double radius, PropertyIndex.Selection selection) {
    watch.x = x;
    watch.y = y;
    watch.radius = radius;
    watch.condition = selection.by();
    watch.rare = selection.few();
    markStale(watch);
    if (watch.pendingAt < 0) {
      watch.pendingAt = pending.size();
      pending.add(watch);
    }
  }

  void unwatch(Watch watch) {
    if (watch.pendingAt >= 0) {
      Watch last = pending.remove(pending.size() - 1);
      if (last != watch) {
        last.pendingAt = watch.pendingAt;
        pending.set(last.pendingAt, last);
      }
      watch.pendingAt = -1;
    }
    markStale(watch);
  }

  private void markStale(Watch watch) {
    if (watch.entries > 0) {
      staleEntries += watch.entries;
      watch.entries = 0;
      watch.generation++;
      if (2 * staleEntries > entries) {
        sweep(live -> {});
      }
    }
  }

  /** Removes the stale entries, and passes the watches of the others to the action. */
  private void sweep(Consumer<Watch> action) {
    for (Level level : levels) {
      level
          .cells
          .values()
          .removeIf(
              cell -> {
                for (int i = cell.size - 1; i >= 0; i--) {
                  Watch watch = cell.live(i);
                  if (watch != null) {
                    action.accept(watch);
                  }
                }
                return cell.size == 0;
              });
      level.cells.trim(2 * level.cells.size());
    }
    levels.removeIf(level -> level.cells.isEmpty());
    finestCellsPerUnit = levels.stream().mapToDouble(level -> level.cellsPerUnit).max().orElse(0);
  }

  Set<Watch> all() {
    Set<Watch> all = new LinkedHashSet<>(pending);
    sweep(all::add);
    return all;
  }

  /** Indexes the pending watches that pass the test. The test may remove its own watch. */
  void indexPending(Predicate<Watch> needed) {
    for (int i = pending.size() - 1; i >= 0; i--) {
      Watch watch = pending.get(i);
      if (needed.test(watch)) {
        unwatch(watch);
        insert(watch);
      }
    }
  }

  boolean hasIndexed() {
    return entries > staleEntries;
  }

  /** Adds each indexed watch that a change may affect to the list, once. */
  void collect(@Nullable Place before, @Nullable Place after, long change, List<Watch> into) {
    tags.clear();
    tags.add(Equality.ANY);
    for (String property : properties) {
      Equality.addTags(before, property, tags);
      int known = tags.size();
      Equality.addTags(after, property, tags);
      if (tags.size() == known + 1 && tags.getLong(known) == tags.getLong(known - 1)) {
        tags.removeLong(known);
      }
    }
    Box from = before == null ? null : before.bounds();
    Box to = after == null ? null : after.bounds();
    if (from != null && to != null) {
      Box both = from.union(to);
      // One lookup covers both ends of a short move.
      if (side(both) * finestCellsPerUnit < SHORT_MOVE_IN_CELLS) {
        collectAround(both, change, into);
        return;
      }
    }
    if (from != null) {
      collectAround(from, change, into);
    }
    if (to != null) {
      collectAround(to, change, into);
    }
  }

  private static double side(Box box) {
    return Math.max(box.maxX() - box.minX(), box.maxY() - box.minY());
  }

  private void collectAround(Box box, long change, List<Watch> into) {
    collect(box, change, into);
    for (int shift = -360; anyWrapped && shift <= 360; shift += 720) {
      collect(
          new Box(box.minX() + shift, box.minY(), box.maxX() + shift, box.maxY()), change, into);
    }
  }

  private void collect(Box box, long change, List<Watch> into) {
    for (Level level : levels) {
      long left = level.cellOf(box.minX());
      long bottom = level.cellOf(box.minY());
      double columns = (double) level.cellOf(box.maxX()) - left + 1;
      double rows = (double) level.cellOf(box.maxY()) - bottom + 1;
      if (columns * rows > level.cells.size()) {
        level.cells.values().forEach(cell -> cell.collect(box, change, into));
        continue;
      }
      for (long column = 0; column < columns; column++) {
        for (long row = 0; row < rows; row++) {
          for (int i = 0; i < tags.size(); i++) {
            Cell cell = level.cells.get(Level.key(left + column, bottom + row, tags.getLong(i)));
            if (cell != null) {
              cell.collect(box, change, into);
            }
          }
        }
      }
    }
  }

  private void insert(Watch watch) {
    watch.moveToCentre(origin);
    Box box = origin.boxAround(watch.radius);
    anyWrapped |= wraps && (box.minX() <= -180 || box.maxX() >= 180);
    Equality condition = watch.condition;
    if (condition != null) {
      properties.add(condition.property());
    }
    Level level = levelOf(box, watch.rare);
    for (long tag : condition == null ? UNTAGGED : condition.tags()) {
      for (long column = level.cellOf(box.minX()); column <= level.cellOf(box.maxX()); column++) {
        for (long row = level.cellOf(box.minY()); row <= level.cellOf(box.maxY()); row++) {
          long key = Level.key(column, row, tag);
          level.cells.computeIfAbsent(key, absent -> new Cell()).add(watch, box);
          watch.entries++;
          entries++;
        }
      }
    }
  }

  private Level levelOf(Box box, boolean rare) {
    // Cells are never so fine that their numbers lose precision.
    double magnitude = Math.max(Math.abs(box.minX()), Math.abs(box.minY()));
    double side = Math.max(side(box), Math.max(magnitude * 0x1p-40, 0x1p-60));
    int exponent = rare || side > 0x1p60 ? EVERYWHERE : Math.getExponent(side) + 1;
    for (Level level : levels) {
      if (level.exponent == exponent) {
        return level;
      }
    }
    Level level = new Level(exponent);
    levels.add(level);
    finestCellsPerUnit = Math.max(finestCellsPerUnit, level.cellsPerUnit);
    return level;
  }
}
