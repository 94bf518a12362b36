package io.nearcast.engine.source;

import io.nearcast.index.Point;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a zone query must store besides its members, or a change to that. A visit is a place that is
 * a member or that waits out its dwell.
 *
 * @param whole whether this replaces the stored visits; otherwise it is a change to them
 * @param since the start of each visit, by the place's id
 * @param ended the ids of visits that are over; empty if this is whole
 * @param previous the last position that the query has evaluated, if the user has a newer one
 * @param snapshotDue whether the query's next result must be a snapshot
 */
public record SavedVisits(
    boolean whole,
    Map<String, Long> since,
    List<String> ended,
    @Nullable Point previous,
    boolean snapshotDue) {
  public SavedVisits withSnapshotDue() {
    return new SavedVisits(whole, since, ended, previous, true);
  }
}
