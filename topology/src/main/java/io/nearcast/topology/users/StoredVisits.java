package io.nearcast.topology.users;

import io.nearcast.engine.source.SavedVisits;
import io.nearcast.index.Point;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One zone query's {@link SavedVisits} as the journal's entries build them up. An entry has a byte
 * of flags, the previous position if the flag for that is set, the ids of the ended visits, and the
 * ids and starts of the new ones. Both lists begin with their count.
 */
final class StoredVisits {
  private static final int WHOLE = 1;
  private static final int SNAPSHOT_DUE = 2;
  private static final int HAS_PREVIOUS = 4;

  /** The segment in which the visits were last written whole. */
  final long segment;

  private final Map<String, Long> since = new LinkedHashMap<>(2);
  private @Nullable Point previous;
  private boolean snapshotDue;

  StoredVisits(long segment) {
    this.segment = segment;
  }

  static void write(BinaryWriter out, SavedVisits visits) {
    Point previous = visits.previous();
    out.tag(
        (visits.whole() ? WHOLE : 0)
            | (visits.snapshotDue() ? SNAPSHOT_DUE : 0)
            | (previous == null ? 0 : HAS_PREVIOUS));
    if (previous != null) {
      out.real(previous.x()).real(previous.y());
    }
    out.varint(visits.ended().size());
    visits.ended().forEach(out::text);
    out.varint(visits.since().size());
    visits.since().forEach((id, time) -> out.text(id).varint(time));
  }

  static SavedVisits read(BinaryReader in) {
    int flags = in.tag();
    Point previous = (flags & HAS_PREVIOUS) == 0 ? null : new Point(in.real(), in.real());
    List<String> ended = new ArrayList<>();
    for (long left = in.varint(); left > 0; left--) {
      ended.add(in.text());
    }
    Map<String, Long> since = new LinkedHashMap<>();
    for (long left = in.varint(); left > 0; left--) {
      since.put(in.text(), in.varint());
    }
    return new SavedVisits(
        (flags & WHOLE) != 0, since, ended, previous, (flags & SNAPSHOT_DUE) != 0);
  }

  void apply(SavedVisits change) {
    change.ended().forEach(since::remove);
    since.putAll(change.since());
    previous = change.previous();
    snapshotDue = change.snapshotDue();
  }

  SavedVisits whole() {
    return new SavedVisits(/* whole= */ true, since, List.of(), previous, snapshotDue);
  }
}
