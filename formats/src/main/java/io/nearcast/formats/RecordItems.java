package io.nearcast.formats;

import io.nearcast.index.Internal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** Converts the items of a record one by one, so that a bad item does not lose the good ones. */
@Internal
public final class RecordItems {
  private RecordItems() {}

  /** Passes each converted item to the sink, then throws for the first item that failed. */
  public static <S, T> void each(List<S> items, Function<S, T> convert, Consumer<T> sink) {
    BadRecord first = null;
    int firstAt = 0;
    int bad = 0;
    for (int i = 0; i < items.size(); i++) {
      T converted;
      try {
        converted = convert.apply(items.get(i));
      } catch (BadRecord e) {
        if (bad++ == 0) {
          first = e;
          firstAt = i;
        }
        continue;
      }
      sink.accept(converted);
    }
    if (first != null) {
      throw items.size() == 1
          ? first
          : new BadRecord(
              first.kind(),
              "item "
                  + (firstAt + 1)
                  + ": "
                  + first.reason()
                  + " ("
                  + (items.size() - bad)
                  + " of "
                  + items.size()
                  + " items were used)");
    }
  }

  /** Like {@link #each}, but passes the items on in order of time. Equal times keep their order. */
  public static <S, T> void inOrderOf(
      ToLongFunction<T> time, List<S> items, Function<S, T> convert, Consumer<T> sink) {
    List<T> converted = new ArrayList<>(items.size());
    try {
      each(items, convert, converted::add);
    } finally {
      converted.sort(Comparator.comparingLong(time));
      converted.forEach(sink);
    }
  }
}
