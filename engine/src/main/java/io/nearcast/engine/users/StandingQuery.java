package io.nearcast.engine.users;

import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.filter.Equality;
import io.nearcast.engine.filter.PropertyNames;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import io.nearcast.index.geometry.QueryPoint;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One query of one user, with the members last sent. Its tracker keeps the search state. */
public final class StandingQuery extends DirtyQueue.Entry implements TrackedQuery {
  private static final Place[] NO_PLACES = {};

  private final User user;
  private final Query query;
  private final Search filter;
  private final List<Equality> equalities;
  private final DirtyQueue dirty;
  private final QueryTracker tracker;

  /** The members as last reported; by rank if the query is ordered. */
  private Place[] sent = NO_PLACES;

  /** The sequence number of the last result; 0 before the first. */
  private long seq;

  private boolean snapshotDue = true;

  /** Whether the last evaluation threw, so that the query waits for the user's next position. */
  private boolean failed;

  /** The restored members, kept until the first answer shows which of them are unchanged. */
  private SavedUser.@Nullable Sent restored;

  StandingQuery(
      User user,
      Query query,
      Filters filters,
      DirtyQueue dirty,
      Function<TrackedQuery, QueryTracker> trackers) {
    this.user = user;
    this.query = query;
    filter = filters.searchFor(user.id, query);
    equalities = filters.equalitiesFor(user.id, query);
    this.dirty = dirty;
    tracker = trackers.apply(this);
  }

  User user() {
    return user;
  }

  QueryTracker tracker() {
    return tracker;
  }

  long seq() {
    return seq;
  }

  Place[] sent() {
    return sent;
  }

  @Override
  public boolean isQuiet() {
    return dirty.isQuiet(this);
  }

  boolean holdsAny(Predicate<String> ids) {
    return Stream.of(sent).anyMatch(member -> ids.test(member.id()));
  }

  boolean hasFailed() {
    return failed;
  }

  void setFailed(boolean failed) {
    this.failed = failed;
  }

  boolean isSnapshotDue() {
    return snapshotDue;
  }

  /** Whether the query has been answered since it was started, replaced or restored. */
  boolean isAnswered() {
    return !snapshotDue && restored == null;
  }

  /** Continues the sequence of results of the query that this one replaces. */
  void continueFrom(StandingQuery before) {
    seq = before.seq;
    tracker.continueFrom(before.tracker);
    // With Query.tolerance, members already sent are preferred to slightly nearer places.
    // A changed query starts with no members, so that it inherits no such preference.
    if (query.equals(before.query)) {
      sent = before.sent;
      restored = before.restored;
    }
  }

  /** Only ids and hashes of members are saved, so placeholders stand in for the places. */
  void restore(SavedUser.Sent saved, boolean snapshot) {
    seq = saved.seq();
    sent = saved.placeholders();
    restored = saved;
    snapshotDue = tracker.restore(saved.visits(), snapshot);
  }

  /** After a restore, finds out from the first answer which members are as they were reported. */
  void resolveRestored(Answer answer, StateSink state) {
    if (restored != null) {
      restored.resolvePlaceholders(
          sent, answer, place -> state.fingerprint(project(place), query.travel() != null));
      restored = null;
    }
  }

  SavedUser.Sent save(StateSink state) {
    if (restored != null) {
      return restored.withVisits(tracker.save());
    }
    SavedUser.Member[] members = new SavedUser.Member[sent.length];
    for (int i = 0; i < members.length; i++) {
      members[i] =
          new SavedUser.Member(
              sent[i].id(), state.fingerprint(project(sent[i]), query.travel() != null));
    }
    return new SavedUser.Sent(seq, Arrays.asList(members), tracker.save());
  }

  /** Returns the place with only the properties that the query asks for. */
  Place project(Place place) {
    return PropertyNames.keep(place, query.fields());
  }

  Neighbour project(Neighbour member) {
    return query.fields() == null
        ? member
        : new Neighbour(project(member.place()), member.at(), member.distance(), member.seconds());
  }

  /** The members last sent, measured from a point. Travel times are those of the last answer. */
  Stream<Neighbour> members(QueryPoint from) {
    Map<String, Neighbour> trips = new HashMap<>();
    tracker.trips().forEach(trip -> trips.put(trip.id(), trip));
    return Stream.of(sent)
        .map(
            member ->
                Objects.requireNonNullElseGet(
                    trips.get(member.id()), () -> from.neighbour(member, from.distance(member))))
        .map(this::project);
  }

  /**
   * Removes members from a dirty query without evaluating it. Returns the delta, or null for none.
   */
  @Nullable Result dropMembers(Predicate<String> ids, long time) {
    if (!isDirty() || !isAnswered() || !holdsAny(ids)) {
      return null;
    }
    List<String> removed = Stream.of(sent).map(Place::id).filter(ids).sorted().toList();
    sent = Stream.of(sent).filter(member -> !removed.contains(member.id())).toArray(Place[]::new);
    tracker.forceRanking();
    return nextResult(Result.Type.DELTA, time, List.of(), removed, List.of());
  }

  void setSent(Answer answer) {
    sent = answer.copyInto(sent);
    snapshotDue = false;
  }

  Result nextResult(
      Result.Type type,
      long time,
      List<Neighbour> added,
      List<String> removed,
      List<Neighbour> updated) {
    return tracker.describe(
        new Result(user.id, query.name(), ++seq, type, time, added, removed, updated, order()));
  }

  /** The members' ids by rank, or null if the query is not ordered. */
  @Nullable List<String> order() {
    return query.ordered() ? Arrays.stream(sent).map(Place::id).toList() : null;
  }

  /** Resets the query and returns its end result, or null if it has never sent a result. */
  @Nullable Result end(long time) {
    sent = NO_PLACES;
    Result end =
        seq == 0 ? null : nextResult(Result.Type.END, time, List.of(), List.of(), List.of());
    release();
    seq = 0;
    snapshotDue = true;
    return end;
  }

  void release() {
    clearDirty();
    dirty.placeWaits.end(this);
    restored = null;
    tracker.release();
  }

  @Override
  public Query query() {
    return query;
  }

  @Override
  public Search filter() {
    return filter;
  }

  @Override
  public List<Equality> equalities() {
    return equalities;
  }

  @Override
  public double x() {
    return user.x();
  }

  @Override
  public double y() {
    return user.y();
  }

  @Override
  public double heading() {
    return user.heading();
  }

  @Override
  public long positionTime() {
    return user.time();
  }

  @Override
  public boolean holds(String id) {
    for (Place member : sent) {
      // The hash saves loading the text of each id.
      if (member.hashCode() == id.hashCode() && member.id().equals(id)) {
        return true;
      }
    }
    return false;
  }

  @Override
  public Set<String> memberIds() {
    return Stream.of(sent).map(Place::id).collect(Collectors.toSet());
  }

  @Override
  public void markDirty(long time) {
    dirty.add(this, time);
  }

  @Override
  public boolean chargeChange(long steps) {
    return dirty.throttle.chargeChange(user, steps);
  }
}
