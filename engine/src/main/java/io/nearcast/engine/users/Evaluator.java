package io.nearcast.engine.users;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.Zone;
import io.nearcast.engine.live.Erasures;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.NeighbourSource;
import io.nearcast.engine.source.QueryTracker;
import io.nearcast.engine.source.SavedVisits;
import io.nearcast.engine.source.TrackedQuery;
import io.nearcast.engine.zones.Zones;
import io.nearcast.index.Metric;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of an engine that starts, evaluates and ends queries, and sends their results. After a
 * result, a query with {@link Query#every} is <i>quiet</i> for that long: its next delta is held.
 */
public final class Evaluator {
  /** The cost of comparing a member with what was sent, and again of each selected field. */
  private static final int STEPS_PER_MEMBER = 5;

  private final NeighbourSource source;
  private final Zones zones;
  private final List<Query> defaultQueries;
  private final Consumer<Result> results;
  private final StateSink state;
  private final BooleanSupplier pause;
  private final Costs costs;
  private final Filters filters;
  private final Throttle throttle;
  private final DirtyQueue dirty;
  private final ErasureRelease erasures;
  private final DeltaBuilder deltas = new DeltaBuilder();
  private long resultCount;
  private long reevaluations;

  public Evaluator(
      NeighbourSource source,
      Metric metric,
      EngineSettings settings,
      Consumer<Result> results,
      StateSink state,
      BooleanSupplier pause,
      Quota quota,
      Erasures erased) {
    this.pause = pause;
    costs = source.costs();
    costs.limitSearches(quota);
    filters = new Filters(costs, settings.visible());
    throttle = new Throttle(quota);
    dirty = new DirtyQueue(throttle);
    erasures = new ErasureRelease(erased, dirty);
    this.source = source;
    zones = new Zones(metric, source);
    defaultQueries = settings.resolvedDefaultQueries();
    this.results = results;
    this.state = state;
  }

  /** Replaces a user's queries, with null by the default ones, and ends those that are gone. */
  public void assign(User user, @Nullable List<Query> queries, long time) {
    StandingQuery[] old = user.queries();
    user.assign(
        (queries == null ? defaultQueries : queries)
            .stream()
                .map(query -> new StandingQuery(user, query, filters, dirty, this::track))
                .toArray(StandingQuery[]::new),
        queries != null);
    for (StandingQuery before : old) {
      StandingQuery after = user.query(before.query().name());
      // Only an end can report the exits of a zone query that becomes another kind of query.
      if (after == null || (before.query().zone() != null && after.query().zone() == null)) {
        end(before, time);
      } else {
        after.continueFrom(before);
        before.release();
      }
    }
  }

  private QueryTracker track(TrackedQuery tracked) {
    Zone zone = tracked.query().zone();
    return zone == null ? source.track(tracked) : zones.track(tracked, zone);
  }

  /**
   * Restores each query's last result from a map by query name, and marks the query dirty. With
   * {@code snapshots}, each query's next result is a snapshot and not a delta.
   */
  public void restore(User user, Map<String, SavedUser.Sent> sent, long now, boolean snapshots) {
    for (StandingQuery standing : user.queries()) {
      SavedUser.Sent saved = sent.get(standing.query().name());
      if (saved != null) {
        standing.restore(saved, snapshots);
        if (!erasures.mayHoldErased(standing)) {
          dirty.startQuietPeriod(standing); // Its last result may have been a moment ago.
        }
      }
      standing.tracker().resume(now);
    }
  }

  /** Passes the name and last result of each query that has sent one to the sink. */
  public void save(User user, BiConsumer<String, SavedUser.Sent> sink) {
    for (StandingQuery standing : user.queries()) {
      if (standing.seq() > 0) {
        sink.accept(standing.query().name(), standing.save(state));
      }
    }
  }

  /** Sets the clock. Queries that become dirty count as waiting since {@code causedSince}. */
  public void setTime(long now, long causedSince) {
    dirty.setTime(now, causedSince);
  }

  /**
   * Evaluates a user's queries. One that cannot be evaluated now becomes dirty instead.
   *
   * @param behind whether the caller lags behind its input, so that busy queries are postponed too
   */
  public void evaluate(User user, long time, boolean behind) {
    throttle.creditPosition(user);
    for (StandingQuery standing : user.queries()) {
      standing.setFailed(false);
      standing.tracker().catchUp(pause);
      if (pause.getAsBoolean()
          || dirty.isQuiet(standing)
          || !throttle.mayRunNow(user)
          || (behind && standing.tracker().isBusy())) {
        standing.markDirty(time);
        saveVisits(standing);
      } else {
        evaluate(standing, time);
      }
    }
  }

  /** Evaluates what it can of the user's queries that are behind, and says whether none is left. */
  public boolean catchUp(User user) {
    for (StandingQuery standing : user.queries()) {
      if (standing.tracker().isBehind()
          && standing.isDirty()
          && throttle.mayRunNow(user)
          && !pause.getAsBoolean()) {
        standing.tracker().catchUp(pause);
        reevaluate(standing);
      }
    }
    return !user.isBehind();
  }

  /** Evaluates the query that has been dirty for longest, and says whether there was one. */
  public boolean evaluateNextDirty() {
    StandingQuery standing = dirty.poll();
    if (standing != null && throttle.mayRunNow(standing.user())) {
      reevaluate(standing);
    } else if (standing != null && dirty.defer(standing)) {
      state.throttled(standing.user().id);
    }
    return standing != null;
  }

  /** Starts a round of the {@link Quota}, which adds to every user's credit. */
  public void nextRound() {
    throttle.nextRound();
  }

  /** Gives one throttled user its turn, and returns false if all have had one in this round. */
  public boolean nextThrottledTurn() {
    return throttle.nextTurn(
        standing -> {
          standing.tracker().catchUp(pause);
          return !pause.getAsBoolean() && reevaluate(standing);
        },
        pause);
  }

  public int throttledUsers() {
    return throttle.throttledUsers();
  }

  /** Whether the user has credit left for a view of its answers. */
  public boolean hasCredit(User user) {
    return throttle.hasCreditByNextRound(user);
  }

  public void charge(User user, long steps) {
    throttle.charge(user, steps);
  }

  public void setOwnPlacePrefix(String prefix) {
    filters.ownPlacePrefix = prefix;
  }

  /** Call this before reading the place changes, and {@link #releaseErased} afterwards. */
  public void noticeErasures(long now) {
    erasures.notice(now);
  }

  /** Lets queries with a member that was erased (deleted for privacy) end their quiet period. */
  public void releaseErased(long now) {
    erasures.release(
        now,
        (standing, erased) -> {
          send(standing.dropMembers(erased, now));
          saveVisits(standing);
        });
  }

  /** Evaluates the user's dirty queries, and says whether all of its queries have their answers. */
  public boolean evaluateForView(User user) {
    for (StandingQuery standing : user.queries()) {
      if (!standing.isAnswered()) {
        // A new or restored query has no answer to show until it is evaluated, so it cannot wait.
        dirty.endQuiet(standing);
      }
      if (standing.isDirty()
          && !standing.isQuiet()
          && throttle.mayRunNow(user)
          && !pause.getAsBoolean()) {
        reevaluate(standing);
      }
    }
    return Stream.of(user.queries()).allMatch(StandingQuery::isAnswered);
  }

  /**
   * Says whether the members that the query last sent are known. A restored query knows only their
   * ids until it is evaluated, so its quiet period is ended.
   */
  public boolean prepareSnapshot(User user, String query) {
    StandingQuery standing = user.query(query);
    if (standing == null || standing.seq() == 0 || standing.isAnswered()) {
      return true;
    }
    dirty.endQuiet(standing);
    return false;
  }

  public void end(User user, long time) {
    for (StandingQuery standing : user.queries()) {
      end(standing, time);
    }
  }

  public long waitingSince() {
    return dirty.waitingSince();
  }

  /** Since when an answer has been due, whether it waits for its turn or for places. */
  public long staleSince() {
    return Math.min(dirty.waitingSince(), dirty.placeWaits.staleSince());
  }

  public Duration everyOfNextDirty() {
    return dirty.everyOfNext();
  }

  /** The time at which the first held delta may be sent. */
  public long nextRelease() {
    return dirty.nextRelease();
  }

  public void endQuietPeriods() {
    dirty.endQuiet();
  }

  public long resultCount() {
    return resultCount;
  }

  public long reevaluations() {
    return reevaluations;
  }

  private boolean reevaluate(StandingQuery standing) {
    reevaluations++;
    return evaluate(standing, standing.dirtyTime());
  }

  /** Returns false if the query has paused its search, and waits for another turn. */
  private boolean evaluate(StandingQuery standing, long time) {
    long before = costs.steps();
    costs.beginTurn(throttle.credit(standing.user()));
    long dueSince = dirty.dueSince(standing);
    boolean answered;
    do { // A zone query answers place changes and a new position apart.
      answered = update(standing, time);
    } while (answered && standing.tracker().isBehind());
    dirty.evaluated(standing, dueSince);
    saveVisits(standing);
    throttle.charge(standing.user(), costs.steps() - before);
    return answered || !standing.isDirty();
  }

  /** Sends the query's next result, if it has one. Returns whether its tracker gave an answer. */
  private boolean update(StandingQuery standing, long time) {
    boolean mustAnswer = standing.isDirty() || standing.isSnapshotDue();
    standing.clearDirty();
    Answer answer = null;
    Result result;
    try {
      answer = standing.tracker().update(time, mustAnswer);
      boolean same = answer == null || answer.isSameAs(standing.sent());
      result = answer == null ? null : report(standing, answer, same);
      // Churn: a dirty query had something to report, or a quarter of the members moved or were
      // edited.
      boolean churned =
          !same
              && ((mustAnswer && result != null)
                  || 4 * deltas.replaced() >= standing.sent().length);
      standing.tracker().answered(churned);
    } catch (RuntimeException e) {
      state.failed(standing.user().id, standing.query().name(), e);
      answer = null;
      standing.setFailed(true);
      result = standing.end(time);
    }
    if (result != null) {
      dirty.startQuietPeriod(standing);
      send(result);
    }
    while (answer != null && standing.tracker().hasEvents()) {
      send(standing.nextResult(Result.Type.DELTA, answer.time(), List.of(), List.of(), List.of()));
    }
    return answer != null;
  }

  private void saveVisits(StandingQuery standing) {
    SavedVisits change = standing.tracker().takeUnsaved();
    if (change != null) {
      state.visitsChanged(standing.user().id, standing.query().name(), change);
    }
  }

  private @Nullable Result report(StandingQuery standing, Answer answer, boolean same) {
    if (!same
        && Tolerance.appliesTo(standing.query())
        && Tolerance.apply(standing, answer, source.costs().work)) {
      standing.tracker().forceRanking();
    }
    List<String> fields = standing.query().fields();
    costs.otherSteps +=
        same
            ? 0
            : (long) STEPS_PER_MEMBER * answer.size() * (1 + (fields == null ? 0 : fields.size()));
    standing.resolveRestored(answer, state);
    if (standing.isSnapshotDue()) {
      return deltas.snapshot(standing, answer);
    }
    return same ? null : deltas.delta(standing, answer);
  }

  private void end(StandingQuery standing, long time) {
    send(standing.end(time));
  }

  private void send(@Nullable Result result) {
    if (result != null) {
      resultCount++;
      results.accept(result);
    }
  }
}
