package io.nearcast.engine.live;

import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** A set of ids, each with a time, that can be read oldest first. */
public interface TimeIndex {
  void add(String id, long time);

  void remove(String id, long time);

  long count();

  /**
   * Visits the ids whose time is at most {@code upTo}, oldest first, until {@code pause} says to
   * stop. The action must remove each from the index.
   */
  void forEachUpTo(long upTo, BooleanSupplier pause, Consumer<String> action);

  final class OnHeap implements TimeIndex {
    private final NavigableSet<Map.Entry<Long, String>> entries =
        new TreeSet<>(
            Map.Entry.<Long, String>comparingByKey().thenComparing(Map.Entry.comparingByValue()));

    @Override
    public void add(String id, long time) {
      entries.add(Map.entry(time, id));
    }

    @Override
    public void remove(String id, long time) {
      entries.remove(Map.entry(time, id));
    }

    @Override
    public long count() {
      return entries.size();
    }

    @Override
    public void forEachUpTo(long upTo, BooleanSupplier pause, Consumer<String> action) {
      while (!entries.isEmpty() && entries.first().getKey() <= upTo && !pause.getAsBoolean()) {
        action.accept(entries.first().getValue());
      }
    }
  }
}
