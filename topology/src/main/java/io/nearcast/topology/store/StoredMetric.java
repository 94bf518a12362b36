package io.nearcast.topology.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.formats.BadRecord;
import io.nearcast.index.Metric;
import io.nearcast.topology.SetupException;
import java.util.stream.Stream;

/** Keeps the metric's name under a store's key 'm', so that coordinates are never misread. */
public final class StoredMetric {
  private static final byte[] KEY = {'m'};

  private final KeyValueTable store;
  private final String metric;
  private boolean written;

  /** Refuses state that was stored under another metric. */
  public StoredMetric(KeyValueTable store, Metric metric) {
    this.store = store;
    this.metric = metric.toString();
    byte[] stored = store.get(KEY);
    String name =
        stored == null ? this.metric : new String(BinaryReader.value(stored).rest(), UTF_8);
    check(name, metric);
  }

  /** Returns the character that identifies the metric in a stored value. */
  public static char code(Metric metric) {
    return Character.toLowerCase(metric.name().charAt(0));
  }

  public static void check(int code, Metric metric) {
    if (code != code(metric)) {
      check(
          Stream.of(Metric.values())
              .filter(candidate -> code(candidate) == code)
              .findFirst()
              .map(Metric::toString)
              .orElseThrow(() -> new BadRecord(BadRecord.Kind.MALFORMED, "it names no metric")),
          metric);
    }
  }

  private static void check(String stored, Metric metric) {
    if (!stored.equals(metric.toString())) {
      throw new SetupException(
          "the stored state is for --metric "
              + stored
              + ", not "
              + metric
              + "; its coordinates would be misread. Keep that metric, or start afresh with another --prefix");
    }
  }

  /** Stores the name once. The constructor cannot, as only a running task may write. */
  public void write() {
    if (!written) {
      store.put(KEY, BinaryWriter.value().rest(metric.getBytes(UTF_8)).toArray());
      written = true;
    }
  }
}
