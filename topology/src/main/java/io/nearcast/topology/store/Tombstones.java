package io.nearcast.topology.store;

import java.time.Duration;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * The ids that a task remembers as deleted, so that an earlier record which arrives after a
 * deletion cannot undo it. They are kept for a day, unless there are too many.
 */
public final class Tombstones {
  public static final long KEPT_MILLIS = Duration.ofDays(1).toMillis();

  /** Beyond this many, the oldest go as soon as all input from before them has been read. */
  public static final int USUAL_MOST = 100_000;

  /** Beyond this many, the oldest go in any case. */
  private static final int MOST = 10 * USUAL_MOST;

  private final Agenda agenda;
  private final Runnable droppedEarly;
  private long count;
  private long countAtLastTurn;

  public Tombstones(Table store, char kind, Runnable droppedEarly) {
    agenda = new Agenda(store, kind);
    this.droppedEarly = droppedEarly;
    count = countAtLastTurn = agenda.count();
  }

  public void add(String id, long time) {
    agenda.file(id, time);
    count++;
  }

  public void remove(String id, long time) {
    agenda.unfile(id, time);
    count--;
  }

  /**
   * Hands over the ids that are to be forgotten. The action must {@link #remove} each.
   *
   * @param readUpTo no record written before this is still to come
   */
  public void forget(long now, long readUpTo, BooleanSupplier pause, Consumer<String> action) {
    agenda.work(Math.max(0, readUpTo) - KEPT_MILLIS, pause, action);
    Consumer<String> early = action.andThen(id -> droppedEarly.run());
    if (count > USUAL_MOST) {
      agenda.work(Math.max(0, readUpTo), () -> count <= USUAL_MOST || pause.getAsBoolean(), early);
    }
    if (count > MOST) {
      // It does not pause before it has made up for those that came since the last turn.
      agenda.work(
          now, () -> count <= MOST || (count <= countAtLastTurn && pause.getAsBoolean()), early);
    }
    countAtLastTurn = count;
  }
}
