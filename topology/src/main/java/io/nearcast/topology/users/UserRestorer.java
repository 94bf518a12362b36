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
import org.jspecify.annotations.Nullable;

/**
 * Gives the stored users to a new engine, a tick's worth at a time, and each at the latest before
 * its first record. All at once would keep the thread's other tasks from committing.
 */
final class UserRestorer {
  /** The task, which does what the engine cannot with a stored user. */
  interface Host {
    /** The query was ended, but its reader was never told. */
    void end(String user, String query, long lastSeq);

    /** Whether the user belongs to another task, which has now been sent it. */
    boolean handOver(SavedUser user);

    void restored(SavedUser user);

    /** Without those that this instance cannot answer. */
    @Nullable List<Query> answerable(String user, @Nullable List<Query> queries);
  }

  private final UserStore store;
  private final UserJournal journal;
  private final Engine engine;
  private final Host host;
  private final List<Query> defaults;
  private final boolean snapshots;
  private final Deque<Iterator<String>> waiting = new ArrayDeque<>();

  /** Those with queries of their own that the engine has not been given yet. */
  private Set<String> withQueries;

  /**
   * Starts on the users that are stored now.
   *
   * @param snapshots whether readers get each answer afresh, rather than what differs
   */
  UserRestorer(
      UserStore store,
      UserJournal journal,
      Engine engine,
      List<Query> defaults,
      boolean snapshots,
      Host host) {
    this.store = store;
    this.journal = journal;
    this.engine = engine;
    this.defaults = defaults;
    this.host = host;
    this.snapshots = snapshots;
    List<String> asking = store.usersWithQueries();
    withQueries = new HashSet<>(asking);
    waiting.add(journal.storedIds().iterator());
    waiting.add(asking.iterator());
    waiting.removeIf(users -> !users.hasNext());
  }

  boolean isDone() {
    return waiting.isEmpty();
  }

  void tick(long now, BooleanSupplier pause) {
    while (!waiting.isEmpty() && !pause.getAsBoolean()) {
      ensure(waiting.element().next(), now);
      if (!waiting.element().hasNext()) {
        waiting.remove();
      }
    }
    withQueries = waiting.isEmpty() ? Set.of() : withQueries;
  }

  void ensure(String user, long now) {
    if (waiting.isEmpty()) {
      return;
    }
    StoredUsers.Taken taken = journal.take(user);
    StoredPosition located = taken.located();
    List<Query> queries =
        withQueries.remove(user) ? host.answerable(user, store.queries(user)) : null;
    List<Query> standing = located == null ? List.of() : queries == null ? defaults : queries;
    Map<String, SavedUser.Sent> sent = new HashMap<>();
    taken
        .sent()
        .forEach(
            (name, last) -> {
              if (standing.stream().anyMatch(query -> query.name().equals(name))) {
                sent.put(name, last);
              } else {
                host.end(user, name, last.seq());
              }
            });
    SavedUser saved =
        new SavedUser(
            user,
            queries,
            located == null ? null : located.position(),
            located == null ? 0 : located.seenAt(),
            sent);
    if ((located != null || queries != null) && !host.handOver(saved)) {
      engine.restore(saved, now, snapshots);
      host.restored(saved);
    }
  }
}
