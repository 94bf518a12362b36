package io.nearcast.topology.users;

import io.nearcast.engine.Engine;
import io.nearcast.engine.Query;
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
    void end(String user, String query, long lastSeq);

    /** If the user belongs to another task, sends it there and returns true. */
    boolean handOver(SavedUser user);

    void restored(SavedUser user);
  }

  private final UserStore store;
  private final UserJournal journal;
  private final TaskNetwork network;
  private final Engine engine;
  private final Host host;
  private final List<Query> defaults;
  private final boolean snapshots;
  private final Deque<Iterator<String>> waiting = new ArrayDeque<>();
  private Set<String> queriesToRestore;

  /** If {@code snapshots} is true, restored answers are sent as snapshots, not as deltas. */
  UserRestorer(
      UserStore store,
      UserJournal journal,
      TaskNetwork network,
      Engine engine,
      List<Query> defaults,
      boolean snapshots,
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
      if (current.stream().anyMatch(query -> query.name().equals(last.getKey()))) {
        sent.put(last.getKey(), last.getValue());
      } else {
        host.end(user, last.getKey(), last.getValue().seq());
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
      engine.restore(saved, now, snapshots);
      host.restored(saved);
    }
  }
}
