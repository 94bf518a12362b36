package io.nearcast.app.load;

import io.nearcast.engine.Position;
import io.nearcast.files.loading.PositionTable;
import io.nearcast.formats.Times;
import io.nearcast.index.Point;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Plays recorded positions in an endless loop, with the current time as their timestamp. */
public final class Playback {
  private static final int MAX_AT_ONCE = 2000;

  /** Longer gaps in the recording are cut to this, so that there is always movement to see. */
  private static final long MAX_PAUSE_MILLIS = 1000;

  private final PositionTable positions;
  private final double speed;
  private int next;
  private double nextDueMillis = Double.NaN;

  public Playback(PositionTable positions, double speed) {
    this.positions = positions;
    this.speed = speed;
  }

  public boolean isEmpty() {
    return positions.size() == 0;
  }

  /** Returns up to 10,000 of the positions, spread evenly over the recording. */
  public List<Point> samplePoints() {
    return IntStream.iterate(0, i -> i < positions.size(), i -> i + 1 + positions.size() / 10_000)
        .mapToObj(positions::get)
        .filter(at -> !PositionTable.isLeave(at))
        .map(at -> new Point(at.x(), at.y()))
        .toList();
  }

  public void sendDue(Consumer<Position> sink) {
    long now = System.currentTimeMillis();
    nextDueMillis = Double.isNaN(nextDueMillis) ? (double) now : nextDueMillis;
    for (int i = 0; i < MAX_AT_ONCE && !isEmpty() && nextDueMillis <= now; i++) {
      Position at = positions.get(next);
      sink.accept(at.withTime(now));
      next = (next + 1) % positions.size();
      // Rows without times are treated as one second apart.
      double gap =
          at.time() == Times.NONE ? 1000 : (double) (positions.get(next).time() - at.time());
      nextDueMillis += next == 0 ? MAX_PAUSE_MILLIS : Math.min(MAX_PAUSE_MILLIS, gap / speed);
    }
  }
}
