package io.nearcast.engine.live;

import java.time.Duration;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Decides how long tombstones are kept. A tombstone remembers that an id was deleted, so that an
 * older record which arrives late cannot undo the deletion. It is kept for a day, unless there are
 * too many.
 */
public final class TombstoneRetention {
  public static final long KEPT_MILLIS = Duration.ofDays(1).toMillis();

  /** Above this count, the oldest tombstones go once all input from before them has been read. */
  public static final int SOFT_LIMIT = 100_000;

  private final long softLimit;

  /** Above this count, the oldest tombstones go even if older input is still to come. */
  private final long hardLimit;

  private final TimeIndex index;
  private final Runnable droppedEarly;
  private long count;
  private long countAtLastCall;

  public TombstoneRetention(TimeIndex index, Runnable droppedEarly) {
    this(index, SOFT_LIMIT, droppedEarly);
  }

  TombstoneRetention(TimeIndex index, int softLimit, Runnable droppedEarly) {
    this.softLimit = softLimit;
    hardLimit = 10L * softLimit;
    this.index = index;
    this.droppedEarly = droppedEarly;
    count = countAtLastCall = index.count();
  }

  public void add(String id, long time) {
    index.add(id, time);
    count++;
  }

  public void remove(String id, long time) {
    index.remove(id, time);
    count--;
  }

  /**
   * Passes the ids whose tombstones are to be dropped to the action. The action must {@link
   * #remove} each.
   *
   * @param readUpTo no record written before this is still to come
   */
  public void forget(long now, long readUpTo, BooleanSupplier pause, Consumer<String> action) {
    index.forEachUpTo(Math.max(0, readUpTo) - KEPT_MILLIS, pause, action);
    Consumer<String> early = action.andThen(id -> droppedEarly.run());
    if (count > softLimit) {
      index.forEachUpTo(
          Math.max(0, readUpTo), () -> count <= softLimit || pause.getAsBoolean(), early);
    }
    if (count > hardLimit) {
      // Pause only after dropping as many tombstones as were added since the last call.
      index.forEachUpTo(
          now,
          () -> count <= hardLimit || (count <= countAtLastCall && pause.getAsBoolean()),
          early);
    }
    countAtLastCall = count;
  }
}
