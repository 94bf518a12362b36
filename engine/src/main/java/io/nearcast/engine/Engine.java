package io.nearcast.engine;

import io.nearcast.engine.live.Deadlines;
import io.nearcast.engine.local.TreeSource;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.source.NeighbourSource;
import io.nearcast.engine.users.EngineStats;
import io.nearcast.engine.users.Evaluator;
import io.nearcast.engine.users.SavedUser;
import io.nearcast.engine.users.StateSink;
import io.nearcast.engine.users.User;
import io.nearcast.engine.users.UserTable;
import io.nearcast.engine.users.UserView;
import io.nearcast.index.Internal;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the answers of a set of users, and reports each change to them.
 *
 * <p>An engine is for one thread at a time; several can share one {@link Places}. Results go to the
 * consumer during the call that causes them, and the consumer must not call the engine. Call {@link
 * #advance} after changing places, and regularly if anything can expire or a query limits its rate
 * of results with {@link Query#every}.
 */
public final class Engine {
  private static final int EXPIRY_BATCH = 256;

  private final Places places;
  private final StateSink state;
  private final BooleanSupplier pause;
  private final NeighbourSource source;
  private final Evaluator evaluator;
  private final UserTable users = new UserTable();
  private final Deadlines<User> deadlines;
  private final boolean defaultsHaveZones;

  /** Whether any user has ever had a zone query. Until then, no user need be asked about one. */
  private boolean hasSeenZones;

  private long positions;
  private long late;
  private long locatedUsers;
  private boolean behind; // Whether the caller lags behind its input.

  /** The caller's time at the last advance, and at the last one that read all place changes. */
  private long advancedAt = Deadlines.NEVER;

  private long caughtUpAt = Deadlines.NEVER;

  public Engine(Places places, EngineSettings settings, Consumer<Result> results) {
    this(
        places,
        settings,
        results,
        StateSink.NONE,
        new TreeSource(places, settings),
        () -> false,
        Quota.UNLIMITED);
    places.index();
  }

  /**
   * Creates an engine with a custom source of neighbours.
   *
   * @param places the places whose changes the source reads; with sharding, the directory's entries
   * @param pause while it returns true, the engine leaves searches and rankings for a later {@link
   *     #advance}. This lets a caller keep its transaction short.
   */
  @Internal
  public Engine(
      Places places,
      EngineSettings settings,
      Consumer<Result> results,
      StateSink state,
      NeighbourSource source,
      BooleanSupplier pause,
      Quota quota) {
    this.pause = pause;
    this.places = places;
    this.state = state;
    this.source = source;
    evaluator =
        new Evaluator(
            source, places.metric(), settings, results, state, pause, quota, places.erasures());
    deadlines = new Deadlines<>(settings.userTtl());
    defaultsHaveZones =
        settings.resolvedDefaultQueries().stream().anyMatch(query -> query.zone() != null);
    hasSeenZones = defaultsHaveZones;
  }

  /** As {@link #move(Position, long)}, for callers whose clock is the positions' own time. */
  public boolean move(Position position) {
    return move(position, position.time());
  }

  /**
   * Moves a user to a position, and evaluates the user's queries.
   *
   * @param now when the position arrived, which starts the user's TTL
   * @return false if the position is older than the user's latest, and was dropped
   * @throws IllegalArgumentException if the coordinates are not finite or out of range
   */
  public boolean move(Position position, long now) {
    places.metric().check(position.x(), position.y());
    positions++;
    User user = users.get(position.user());
    if (user == null) {
      user = addUser(position.user(), /* queries= */ null);
    } else if (user.isLocated() && position.time() < user.time()) {
      late++;
      return false;
    }
    evaluator.setTime(now, now);
    locate(user, position, now);

    evaluator.evaluate(user, position.time(), behind);
    return true;
  }

  /**
   * Replaces all of a user's queries. Queries missing from the list end. Each listed query sends a
   * snapshot, changed or not: at once, or with the user's first position.
   *
   * @param queries with distinct names; null for the default query
   */
  public void setQueries(String userId, @Nullable List<Query> queries, long time) {
    setQueries(userId, queries, time, time);
  }

  /** As {@link #setQueries(String, List, long)}; {@code now} is when the request arrived. */
  @Internal
  public void setQueries(String userId, @Nullable List<Query> queries, long time, long now) {
    if (queries != null) {
      Query.checkNames(queries);
    }
    User user = users.get(userId);
    if (user == null || !user.isLocated()) {
      users.remove(userId);
      if (queries != null) {
        addUser(userId, queries);
      }
      return;
    }
    evaluator.setTime(now, now);
    assign(user, queries, time);
    evaluator.evaluate(user, time, /* behind= */ false);
  }

  /** Ends a user's queries and forgets its position. Its own queries resume when it returns. */
  public void leave(String userId, long time) {
    User user = users.get(userId);
    if (user == null || !user.isLocated()) {
      return;
    }
    evaluator.end(user, time);
    deadlines.cancel(user);
    user.forgetPosition();
    locatedUsers--;

    if (!user.hasOwnQueries()) {
      users.remove(userId);
    }
  }

  /** Expires silent users and places, and reports what place changes have done to the answers. */
  public void advance(long now) {
    advance(now, now);
  }

  /** As {@link #advance(long)}, but users expire only up to {@code positionsUpTo}. */
  @Internal
  public void advance(long now, long positionsUpTo) {
    advancedAt = now;
    evaluator.setTime(now, /* causedSince= */ Math.min(now, caughtUpAt));
    for (User due; !pause.getAsBoolean() && (due = deadlines.firstDue(positionsUpTo)) != null; ) {
      if (due.isBehind()) {
        deadlines.set(due, Math.max(now, positionsUpTo) + 1); // Its last position still counts.
      } else {
        leave(due.id, due.deadline());
        state.expired(due.id, due.deadline());
      }
    }
    while (!pause.getAsBoolean() && places.expire(now, EXPIRY_BATCH)) {
      // The write lock is released between batches.
    }
    evaluator.nextRound();
    evaluator.noticeErasures(now);
    source.catchUp(pause);
    if (pause.getAsBoolean()) {
      caughtUpAt = Math.min(now, caughtUpAt);
      return;
    }
    caughtUpAt = now;
    evaluator.releaseErased(now);
    // Throttled users come last. One goes first, so that they make progress under any load.
    evaluator.nextThrottledTurn();
    evaluateDirty();
    while (!pause.getAsBoolean() && evaluator.nextThrottledTurn()) {
      // Each iteration serves one user.
    }
  }

  private void evaluateDirty() {
    while (!pause.getAsBoolean() && evaluator.evaluateNextDirty()) {
      // Each iteration evaluates one query.
    }
  }

  /** Sends the deltas that queries with an {@code every} hold back, as at the end of the input. */
  public void flush() {
    evaluator.endQuietPeriods();
    evaluateDirty();
  }

  /**
   * Makes {@link Query#excludeSelf} also leave out this prefix plus the user's id. Call it first.
   */
  @Internal
  public void setOwnPlacePrefix(String prefix) {
    evaluator.setOwnPlacePrefix(prefix);
  }

  /** While the caller lags, a position only marks busy queries dirty, to save searches. */
  @Internal
  public void setBehind(boolean behind) {
    this.behind = behind;
  }

  @Internal
  public int throttledUsers() {
    return evaluator.throttledUsers();
  }

  /** Whether these queries, or with null the default ones, include a zone query. */
  @Internal
  public boolean hasZoneQuery(@Nullable List<Query> queries) {
    return queries == null
        ? defaultsHaveZones
        : queries.stream().anyMatch(query -> query.zone() != null);
  }

  @Internal
  public boolean hasZoneQuery(String userId) {
    User user = hasSeenZones ? users.get(userId) : null;
    return user == null ? defaultsHaveZones : user.hasZoneQuery();
  }

  /**
   * Evaluates the user's zone queries if they are behind, and returns whether they can take the
   * user's next position, queries or leave. They fall behind only if the engine pauses, throttles
   * the user or waits for sharded places.
   */
  @Internal
  public boolean catchUp(String userId) {
    User user = hasSeenZones ? users.get(userId) : null;
    return user == null || !user.isBehind() || evaluator.catchUp(user);
  }

  /** Whether the user's {@link Quota} allows more work for it now. */
  @Internal
  public boolean hasCredit(String userId) {
    User user = users.get(userId);
    return user == null || evaluator.hasCredit(user);
  }

  /** Counts work that the caller has done for a user against its {@link Quota}. */
  @Internal
  public void charge(String userId, long steps) {
    User user = users.get(userId);
    if (user != null) {
      evaluator.charge(user, steps);
    }
  }

  /** Whether a query of a user that is not throttled waits for {@link #advance}. */
  @Internal
  public boolean hasDirty() {
    return evaluator.waitingSince() != Deadlines.NEVER;
  }

  /** The {@link Query#every} of the query that has waited longest, or zero if it has none. */
  @Internal
  public Duration everyOfNextDirty() {
    return evaluator.everyOfNextDirty();
  }

  /** Passes the name and last result of each of a user's queries to the sink, for a restore. */
  @Internal
  public void save(String userId, BiConsumer<String, SavedUser.Sent> sink) {
    User user = users.get(userId);
    if (user != null) {
      evaluator.save(user, sink);
    }
  }

  /** Loads these users' state into the processor's cache, just before their positions. */
  @Internal
  public void prefetch(String[] userIds) {
    users.prefetch(userIds);
  }

  /** Counts a position that the caller has dropped as late. */
  @Internal
  public void countLate() {
    positions++;
    late++;
  }

  /** The next expiry or release of a held delta up to the limit, or {@code Long.MAX_VALUE}. */
  @Internal
  public long nextExpiry(long limit) {
    User due = deadlines.firstDue(limit);
    long release = evaluator.nextRelease() <= limit ? evaluator.nextRelease() : Deadlines.NEVER;
    return Math.min(
        Math.min(due == null ? Deadlines.NEVER : due.deadline(), release),
        places.nextExpiry(limit));
  }

  /**
   * Restores a saved user. The next {@link #advance} reports how its answers have changed since.
   *
   * @param snapshots whether to send snapshots, not deltas, because the readers' state is unknown
   */
  @Internal
  public void restore(SavedUser saved, long now, boolean snapshots) {
    evaluator.setTime(now, now);
    User user = addUser(saved.id(), saved.queries());
    if (saved.position() == null) {
      return;
    }
    locate(user, saved.position(), saved.seenAt());
    evaluator.restore(user, saved.sent(), now, snapshots);
  }

  /** Evaluates the user's dirty queries, and returns false if one still lacks its first answer. */
  @Internal
  public boolean canView(String userId) {
    User user = users.get(userId);
    return user == null || !user.isLocated() || evaluator.evaluateForView(user);
  }

  /** The user's view, or null if it has no position. Call {@link #canView} first. */
  @Internal
  public @Nullable UserView view(String userId) {
    User user = users.get(userId);
    return user == null || !user.isLocated() ? null : UserView.of(user);
  }

  /** Returns false while {@link #snapshot} must wait for a restored or replaced query's answer. */
  @Internal
  public boolean prepareSnapshot(String userId, String query) {
    User user = users.get(userId);
    return user == null || evaluator.prepareSnapshot(user, query);
  }

  /** The answer as of the query's last result; null if the query has ended or sent nothing. */
  @Internal
  public @Nullable Result snapshot(String userId, String query) {
    User user = users.get(userId);
    return user == null ? null : UserView.snapshot(user, query, places.metric());
  }

  /** The users whose ids come after the given one, in order. Valid until the engine's next call. */
  @Internal
  public Iterator<User> usersAfter(String id) {
    return users.after(id);
  }

  @Internal
  public void resizeRegionCache(long bytes) {
    source.resize(bytes);
  }

  @Internal
  public EngineStats stats() {
    Costs costs = source.costs();
    long since = Math.min(evaluator.staleSince(), caughtUpAt);
    return new EngineStats(
        positions,
        late,
        evaluator.resultCount(),
        costs.searches,
        costs.regionHits,
        costs.enclosingNodeExits,
        costs.work.nodesVisited,
        costs.work.distancesComputed,
        evaluator.reevaluations(),
        costs.changesChecked,
        locatedUsers,
        evaluator.throttledUsers(),
        source.lag(),
        since >= advancedAt ? 0 : advancedAt - since);
  }

  private User addUser(String id, @Nullable List<Query> queries) {
    User user = new User(id);
    assign(user, queries, /* time= */ 0);
    users.add(user);
    return user;
  }

  private void assign(User user, @Nullable List<Query> queries, long time) {
    evaluator.assign(user, queries, time);
    hasSeenZones |= user.hasZoneQuery();
  }

  private void locate(User user, Position position, long now) {
    locatedUsers += user.isLocated() ? 0 : 1;
    user.locate(position);
    deadlines.renew(user, now);
  }
}
