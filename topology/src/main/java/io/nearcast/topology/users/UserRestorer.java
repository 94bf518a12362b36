package io.nearcast.topology.users;

import io.nearcast.engine.Engine;
import io.nearcast.engine.Query;
import io.nearcast.engine.source.SavedVisits;
import io.nearcast.engine.users.SavedUser;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * Loads the stored users into a new engine, some in each tick, and each at the latest before its
 * first record. Loading all at once would keep the thread's other tasks from committing.
 */
final class UserRestorer {
  /** What the restorer needs from its {@link UserTask}. */
  interface Host {
    /** Sends the end result of a query that no longer exists, but whose end was never sent. */
    void end(String user, String query, SavedUser.Sent last);

    /** If the user belongs to another task, sends it there and returns true. */
    boolean handOver(SavedUser user);

    void restored(SavedUser user);
  }

  /** Which restored queries send a snapshot next, and not a delta. */
  enum Snapshots {
    NONE,
    /** A snapshot may have been due. Only zone queries store whether theirs was. */
    UNLESS_ZONE_QUERY,
    /** Readers may have seen results that the store knows nothing of. */
    ALL
  }

  private final UserStore store;
  private final UserJournal journal;
  private final TaskNetwork network;
  private final Engine engine;
  private final Host host;
  private final List<Query> defaults;
  private final Snapshots snapshots;
  private final Deque<Iterator<String>> waiting = new ArrayDeque<>();
  private Set<String> queriesToRestore;

  UserRestorer(
      UserStore store,
      UserJournal journal,
      TaskNetwork network,
      Engine engine,
      List<Query> defaults,
      Snapshots snapshots,
      Host host) {
    this.network = network;
    this.store = store;
    this.journal = journal;
    this.engine = engine;
    this.defaults = defaults;
    this.host = host;
    this.snapshots = snapshots;
    List<String> queryOwners = store.usersWithQueries();
    queriesToRestore = new HashSet<>(queryOwners);
    waiting.add(journal.restoredIds().iterator());
    waiting.add(queryOwners.iterator());
    waiting.removeIf(users -> !users.hasNext());
  }

  boolean isDone() {
    return waiting.isEmpty();
  }

  void tick(long now, BooleanSupplier pause) {
    while (!waiting.isEmpty() && !pause.getAsBoolean()) {
      ensureRestored(waiting.element().next(), now);
      if (!waiting.element().hasNext()) {
        waiting.remove();
      }
    }
    queriesToRestore = waiting.isEmpty() ? Set.of() : queriesToRestore;
  }

  void ensureRestored(String user, long now) {
    if (waiting.isEmpty()) {
      return;
    }
    StoredUsers.UserState taken = journal.take(user);
    StoredPosition stored = taken.position();
    List<Query> queries =
        queriesToRestore.remove(user) ? network.answerable(user, store.queries(user)) : null;
    List<Query> current = stored == null ? List.of() : queries == null ? defaults : queries;
    Map<String, SavedUser.Sent> sent = new HashMap<>();
    for (Map.Entry<String, SavedUser.Sent> last : taken.sent().entrySet()) {
      SavedVisits visits = last.getValue().visits();
      if (current.stream()
          .noneMatch(
              query ->
                  query.name().equals(last.getKey()) && (visits == null || query.zone() != null))) {
        host.end(user, last.getKey(), last.getValue());
      } else if (visits != null && snapshots == Snapshots.ALL) {
        sent.put(last.getKey(), last.getValue().withVisits(visits.withSnapshotDue()));
      } else {
        sent.put(last.getKey(), last.getValue());
      }
    }
    SavedUser saved =
        new SavedUser(
            user,
            queries,
            stored == null ? null : stored.position(),
            stored == null ? 0 : stored.seenAt(),
            sent);
    if ((stored != null || queries != null) && !host.handOver(saved)) {
      engine.restore(saved, now, snapshots != Snapshots.NONE);
      host.restored(saved);
    }
  }
}
