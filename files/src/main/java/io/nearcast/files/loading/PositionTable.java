package io.nearcast.files.loading;

import io.nearcast.engine.Position;
import io.nearcast.engine.source.Headings;
import io.nearcast.formats.Times;
import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.ints.IntArrays;
import it.unimi.dsi.fastutil.objects.Object2IntOpenHashMap;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Positions in 28 bytes each, so that a large file can be put in time order in a small heap. */
public final class PositionTable {
  private static final int PAGE_BITS = 12;
  private static final int PAGE_ROWS = 1 << PAGE_BITS;

  /** Per row: x, y, time. A user that leaves has NaN for both coordinates. */
  private final List<long[]> pages = new ArrayList<>();

  private final List<int[]> userPages = new ArrayList<>();

  /** By page, as {@link Headings} packs them. A page without any has no entry. */
  private final Int2ObjectOpenHashMap<char[]> headings = new Int2ObjectOpenHashMap<>();

  private final List<String> users = new ArrayList<>();
  private final Object2IntOpenHashMap<String> userNumbers = new Object2IntOpenHashMap<>();
  private int size;
  private int @Nullable [] order;

  PositionTable() {}

  public int size() {
    return size;
  }

  /** The position with this rank in time; its time is {@link Times#NONE} if its file had none. */
  public Position get(int rank) {
    int row = order == null ? rank : order[rank];
    long[] page = pages.get(row >> PAGE_BITS);
    int at = row % PAGE_ROWS;
    char[] headed = headings.get(row >> PAGE_BITS);
    return new Position(
        users.get(userPages.get(row >> PAGE_BITS)[at]),
        Double.longBitsToDouble(page[3 * at]),
        Double.longBitsToDouble(page[3 * at + 1]),
        page[3 * at + 2],
        headed == null ? Headings.NONE : Headings.unpack(headed[at]));
  }

  /** Whether a row says that its user leaves. */
  public static boolean leaves(Position position) {
    return Double.isNaN(position.x());
  }

  void add(String user, double x, double y, long time, double heading) {
    int at = size % PAGE_ROWS;
    if (!Double.isNaN(heading)) {
      headings.computeIfAbsent(size >> PAGE_BITS, absent -> new char[PAGE_ROWS])[at] =
          (char) Headings.pack(heading);
    }
    if (at == 0) {
      pages.add(new long[3 * PAGE_ROWS]);
      userPages.add(new int[PAGE_ROWS]);
    }
    int number = userNumbers.getOrDefault(user, users.size());
    if (number == users.size()) {
      userNumbers.put(user, number);
      users.add(user);
    }
    userPages.get(size >> PAGE_BITS)[at] = number;
    long[] page = pages.get(size >> PAGE_BITS);
    page[3 * at] = Double.doubleToRawLongBits(x);
    page[3 * at + 1] = Double.doubleToRawLongBits(y);
    setTime(size++, time);
  }

  private long time(int row) {
    return pages.get(row >> PAGE_BITS)[3 * (row % PAGE_ROWS) + 2];
  }

  private void setTime(int row, long time) {
    pages.get(row >> PAGE_BITS)[3 * (row % PAGE_ROWS) + 2] = time;
  }

  /** Gives each untimed row from this one on the time of the row before, or else the first time. */
  void fillTimes(int from) {
    long last = Times.NONE;
    for (int row = from; row < size && last == Times.NONE; row++) {
      last = time(row);
    }
    for (int row = from; row < size; row++) {
      last = time(row) == Times.NONE ? last : time(row);
      setTime(row, last);
    }
  }

  /** Equal times keep their order. */
  void sortByTime() {
    if (IntStream.range(1, size).anyMatch(row -> time(row) < time(row - 1))) {
      order = IntStream.range(0, size).toArray();
      IntArrays.stableSort(order, (a, b) -> Long.compare(time(a), time(b)));
    }
  }
}
