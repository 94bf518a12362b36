package io.nearcast.engine;

import io.nearcast.index.Internal;
import it.unimi.dsi.fastutil.objects.Object2ObjectOpenHashMap;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the answers of a set of users, and reports each change to them.
 *
 * <p>An engine is for one thread at a time; several can share one {@link Places}. Results go to the
 * consumer during the call that causes them, and the consumer must not call the engine. Call {@link
 * #advance} after changing places, and regularly if anything can expire.
 */
public final class Engine {
  private static final int EFFORT_OF_A_NODE = 5;
  private static final int EFFORT_OF_A_RESULT = 100;

  private final Places places;
  private final Consumer<Result> results;
  private final StateSink state;
  private final boolean remote;
  private final List<Query> defaultQueries;
  private final Filters filters = new Filters();
  private final Map<String, User> users = new Object2ObjectOpenHashMap<>();
  private final Collection<User> allUsers = users.values();
  private final Deadlines<User> deadlines;
  private final WatchGrid grid;
  private final RegionCache regions;
  private final Evaluator evaluator;
  private final ChangeFollower changes;

  private long positions;
  private long late;
  private long resultCount;
  private long reevaluations;
  private long locatedUsers;

  public Engine(Places places, EngineSettings settings, Consumer<Result> results) {
    this(places, settings, results, StateSink.NONE, null);
  }

  /** With remote places, {@code places} is the directory of their pages. */
  @Internal
  public Engine(
      Places places,
      EngineSettings settings,
      Consumer<Result> results,
      StateSink state,
      @Nullable RemotePlaces remote) {
    this.remote = remote != null;
    this.places = places;
    this.results = results;
    this.state = state;
    defaultQueries = List.of(Query.nearest(settings.k()));

    deadlines = new Deadlines<>(settings.userTtl());
    grid = new WatchGrid(places.metric());
    regions = new RegionCache(settings.regionCacheBytes());
    changes = new ChangeFollower(places, grid, regions, settings, this.remote);
    evaluator = new Evaluator(places, settings, grid, regions, changes, remote);
  }

  /** As {@link #move(Position, long)}, for callers whose clock is the positions' own time. */
  public boolean move(Position position) {
    return move(position, position.time());
  }

  /**
   * Takes a user's position.
   *
   * @param now when it arrived, which starts the user's time to live
   * @return false if it is older than the user's latest, and was dropped
   * @throws IllegalArgumentException if the coordinates are not finite or out of range
   */
  public boolean move(Position position, long now) {
    places.metric().check(position.x(), position.y());
    positions++;
    User user = users.get(position.user());
    if (user == null) {
      user = admit(position.user(), null);
    } else if (user.located && position.time() < user.time) {
      late++;
      return false;
    }
    changes.catchUp(allUsers);
    locate(user, position, now);
    state.moved(user.id, user.x, user.y, user.time, now);
    evaluate(user, user.time);
    return true;
  }

  /**
   * Replaces all of a user's queries. Those that are gone end, and each of the others sends a
   * snapshot, changed or not: at once, or with the user's first position.
   *
   * @param queries with distinct names; null for the default query
   */
  public void setQueries(String userId, @Nullable List<Query> queries, long time) {
    if (queries != null) {
      Query.checkNames(queries);
    }
    User user = users.get(userId);
    if (user == null || !user.located) {
      users.remove(userId);
      if (queries != null) {
        admit(userId, queries);
      }
      return;
    }
    changes.catchUp(allUsers);
    StandingQuery[] old = user.queries;
    assign(user, queries);
    for (StandingQuery before : old) {
      StandingQuery after = user.query(before.query.name());
      if (after == null) {
        end(before, time);
      } else {
        after.seq = before.seq;
        // A tolerance keeps members only for as long as the question stays the same.
        if (after.query.equals(before.query)) {
          after.sent = before.sent;
          after.restored = before.restored;
        }
        release(before);
      }
    }
    evaluate(user, time);
  }

  /** Ends a user's queries and forgets its position. Queries of its own await its return. */
  public void leave(String userId, long time) {
    User user = users.get(userId);
    if (user == null || !user.located) {
      return;
    }
    for (StandingQuery standing : user.queries) {
      end(standing, time);
    }
    deadlines.cancel(user);
    user.located = false;
    locatedUsers--;
    state.left(userId);
    if (!user.hasOwnQueries) {
      users.remove(userId);
    }
  }

  /** Expires silent users and places, and reports what place changes have done to the answers. */
  public void advance(long now) {
    advance(now, Long.MAX_VALUE);
  }

  /**
   * As {@link #advance(long)}, but leaves the rest for the next call once it has done about this
   * much work, counted in distances. A caller in a transaction can so keep it short.
   */
  @Internal
  public void advance(long now, long budget) {
    long start = effort();
    for (User due; effort() - start < budget && (due = deadlines.firstDue(now)) != null; ) {
      leave(due.id, due.deadline);
    }
    places.expire(now);
    changes.catchUp(allUsers);
    for (StandingQuery standing;
        effort() - start < budget && (standing = changes.nextDirty()) != null; ) {
      reevaluate(standing);
    }
  }

  private void reevaluate(StandingQuery standing) {
    reevaluations++;
    evaluator.standAt(standing.user);
    send(standing, evaluator.evaluate(standing, standing.dirtyTime));
  }

  private long effort() {
    return evaluator.work.distancesComputed
        + EFFORT_OF_A_NODE * evaluator.work.nodesVisited
        + EFFORT_OF_A_RESULT * resultCount;
  }

  /** The first time up to the limit at which something expires, or else {@code Long.MAX_VALUE}. */
  @Internal
  public long nextExpiry(long limit) {
    User due = deadlines.firstDue(limit);
    return Math.min(due == null ? Deadlines.NEVER : due.deadline, places.nextExpiry(limit));
  }

  /**
   * Takes back a user that another engine held. {@link #advance} reports how its answers differ by
   * now.
   *
   * @param snapshots whether to send snapshots instead, for readers that may hold anything
   */
  @Internal
  public void restore(SavedUser saved, long now, boolean snapshots) {
    User user = admit(saved.id(), saved.queries());
    if (saved.position() == null) {
      return;
    }
    locate(user, saved.position(), saved.seenAt());
    for (StandingQuery standing : user.queries) {
      SavedUser.Sent sent = saved.sent().get(standing.query.name());
      if (sent != null) {
        standing.seq = sent.seq();
        standing.sent = sent.standIns();
        standing.restored = sent;
        standing.snapshotDue = snapshots;
      }
      // With remote places, the latest position may still be waiting for its answer.
      changes.markDirty(standing, remote ? user.time : now);
    }
  }

  /**
   * Whether {@link #view} can show the user now, which it cannot while a first answer is awaited.
   */
  @Internal
  public boolean canView(String userId) {
    User user = users.get(userId);
    if (user == null || !user.located) {
      return true;
    }
    Stream.of(user.queries).filter(standing -> standing.dirty).forEach(this::reevaluate);
    return Stream.of(user.queries)
        .noneMatch(standing -> standing.snapshotDue || standing.restored != null);
  }

  /** The user as it stands, once {@link #canView} has said so; null if it has no position. */
  @Internal
  public @Nullable UserView view(String userId) {
    User user = users.get(userId);
    return user == null || !user.located ? null : UserView.of(user, places.metric());
  }

  /** Changes the heap that this engine's regions may take. */
  @Internal
  public void resizeRegionCache(long bytes) {
    regions.resize(bytes);
  }

  @Internal
  public EngineStats stats() {
    return new EngineStats(
        positions,
        late,
        resultCount,
        evaluator.searches,
        evaluator.regionHits,
        evaluator.work.nodesVisited,
        evaluator.work.distancesComputed,
        reevaluations,
        changes.regionsPatched,
        locatedUsers,
        changes.lag());
  }

  private User admit(String id, @Nullable List<Query> queries) {
    User user = new User(id);
    assign(user, queries);
    users.put(id, user);
    return user;
  }

  private void assign(User user, @Nullable List<Query> queries) {
    user.hasOwnQueries = queries != null;
    user.queries =
        (queries == null ? defaultQueries : queries)
            .stream()
                .map(query -> new StandingQuery(user, query, filters.searchFor(user.id, query)))
                .toArray(StandingQuery[]::new);
  }

  private void locate(User user, Position position, long now) {
    if (!user.located) {
      user.located = true;
      locatedUsers++;
    }
    user.x = position.x();
    user.y = position.y();
    user.time = position.time();
    deadlines.renew(user, now);
  }

  private void evaluate(User user, long time) {
    evaluator.standAt(user);
    for (StandingQuery standing : user.queries) {
      send(standing, evaluator.evaluate(standing, time));
    }
  }

  private void send(StandingQuery standing, @Nullable Result result) {
    if (result != null) {
      resultCount++;
      state.sent(standing.user.id, standing.query.name(), standing.seq, standing.sent);
      results.accept(result);
    }
  }

  private void end(StandingQuery standing, long time) {
    release(standing);
    if (standing.seq == 0) {
      return;
    }
    Result end = Differ.end(standing, time);
    standing.seq = 0;
    standing.snapshotDue = true;
    resultCount++;
    state.ended(standing.user.id, standing.query.name());
    results.accept(end);
  }

  private void release(StandingQuery standing) {
    standing.dirty = false;
    standing.restored = null;
    if (standing.waiting != null) {
      standing.waiting.cancel();
      standing.waiting = null;
    }
    regions.drop(standing);
    grid.forget(standing);
  }
}
