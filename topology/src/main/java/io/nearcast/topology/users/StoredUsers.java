package io.nearcast.topology.users;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.Position;
import io.nearcast.engine.source.SavedVisits;
import io.nearcast.engine.users.SavedUser;
import io.nearcast.topology.SetupException;
import io.nearcast.topology.journal.JournalReader;
import io.nearcast.topology.journal.JournalWriter;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.StoreKeys;
import it.unimi.dsi.fastutil.objects.Object2ObjectArrayMap;
import it.unimi.dsi.fastutil.objects.Object2ObjectOpenHashMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The users that were read from the journal and that no task has taken yet: all users in a standby,
 * and none once a task is restored. It also reads these keys of format version 1:
 *
 * <pre>
 * 'p' user                 x, y, time, time of arrival
 * 'r' length user query    seq, then per member: length, id, hash of the place as it was reported
 * </pre>
 */
final class StoredUsers implements JournalReader {
  private final Object2ObjectOpenHashMap<String, User> users = new Object2ObjectOpenHashMap<>();

  record UserState(@Nullable StoredPosition position, Map<String, SavedUser.Sent> sent) {}

  private static final class User {
    final LatestPositions.UserPosition position;
    long positionSegment;
    final Map<String, Changes> answers = new Object2ObjectArrayMap<>(1);

    /** By the name of a zone query. Most users have none, and share the empty map. */
    Map<String, StoredVisits> visits = Map.of();

    User(String id) {
      position = new LatestPositions.UserPosition(id);
    }

    boolean isEmpty() {
      return !position.isLocated() && answers.isEmpty();
    }

    void applyVisits(String query, SavedVisits change, long segment) {
      if (change.whole()) {
        visits = visits.isEmpty() ? new Object2ObjectArrayMap<>(1) : visits;
        visits.put(query, new StoredVisits(segment));
      }
      StoredVisits stored = visits.get(query);
      if (stored != null) { // If null, their segment was deleted, and a checkpoint follows.
        stored.apply(change);
      }
    }

    void end(String query) {
      answers.remove(query);
      if (!visits.isEmpty()) {
        visits.remove(query);
      }
    }
  }

  /** One query's last snapshot and the later deltas, which are merged into it as they grow. */
  private static final class Changes {
    final long segment;
    byte[] bytes;
    int mergedLength;

    Changes(long segment, byte[] snapshot) {
      this.segment = segment;
      bytes = snapshot;
      mergedLength = snapshot.length;
    }

    void add(byte[] delta) {
      bytes = Arrays.copyOf(bytes, bytes.length + delta.length);
      System.arraycopy(delta, 0, bytes, bytes.length - delta.length, delta.length);
      if (bytes.length > 2 * mergedLength) {
        bytes = UserEntries.fullChange(new BinaryWriter(), UserEntries.merge(bytes)).toArray();
        mergedLength = bytes.length;
      }
    }
  }

  @Override
  public void applySegment(long segment, BinaryReader in) {
    while (in.hasMore()) {
      int kind = in.tag();
      User user = users.computeIfAbsent(in.text(), User::new);
      switch (kind) {
        case UserEntries.POSITION -> {
          user.position.set(UserEntries.position(user.position.id, in));
          user.positionSegment = segment;
        }
        case UserEntries.LEFT -> user.position.clear();
        case UserEntries.SNAPSHOT ->
            user.answers.put(intern(in.text()), new Changes(segment, in.bytes()));
        case UserEntries.DELTA -> {
          Changes answer = user.answers.get(in.text());
          byte[] delta = in.bytes();
          if (answer != null) { // If null, the snapshot's segment was deleted; a newer one follows.
            answer.add(delta);
          }
        }
        case UserEntries.VISITS -> user.applyVisits(in.text(), StoredVisits.read(in), segment);
        case UserEntries.END -> user.end(in.text());
        default -> throw new SetupException("the stored journal has an unknown entry " + kind);
      }
      dropIfEmpty(user);
    }
  }

  /** Nearly all queries are named "default", so they share one string to save memory. */
  private static String intern(String query) {
    return query.equals("default") ? "default" : query;
  }

  private void dropIfEmpty(User user) {
    if (user.isEmpty()) {
      users.remove(user.position.id);
    }
  }

  @Override
  public void forgetBefore(long segment) {
    for (User user : users.values()) {
      if (user.positionSegment < segment) {
        user.position.clear();
      }
      user.answers.values().removeIf(answer -> answer.segment < segment);
      if (!user.visits.isEmpty()) {
        user.visits.values().removeIf(visits -> visits.segment < segment);
      }
    }
    users.values().removeIf(User::isEmpty);
    users.trim(2 * users.size());
  }

  @Override
  public void clear() {
    users.clear();
    users.trim();
  }

  @Override
  public boolean applyLegacy(byte[] key, byte @Nullable [] value) {
    if (key[0] == 'p') {
      applyOldPosition(users.computeIfAbsent(StoreKeys.nameIn(key), User::new), value);
    } else if (key[0] == 'r') {
      BinaryReader names = new BinaryReader(key);
      names.tag();
      User user = users.computeIfAbsent(names.shortText(), User::new);
      applyOldResult(user, intern(new String(names.rest(), UTF_8)), value);
    }
    return key[0] == 'p' || key[0] == 'r';
  }

  /** A tombstone from migrating to the journal must not remove what the journal has since set. */
  private void applyOldPosition(User user, byte @Nullable [] value) {
    if (value != null) {
      BinaryReader in = BinaryReader.value(value);
      Position at = new Position(user.position.id, in.real(), in.real(), in.int64());
      long seenAt = in.int64();
      user.position.set(
          new StoredPosition(at, RecordVersion.ofVersionOne(at.time(), seenAt), seenAt));
    } else if (user.positionSegment == 0) {
      user.position.clear();
    }
    dropIfEmpty(user);
  }

  private void applyOldResult(User user, String query, byte @Nullable [] value) {
    if (value != null) {
      BinaryReader in = BinaryReader.value(value);
      long seq = in.int64();
      List<SavedUser.Member> members = new ArrayList<>();
      while (in.hasMore()) {
        members.add(new SavedUser.Member(in.shortText(), in.int64()));
      }
      BinaryWriter snapshot =
          UserEntries.fullChange(new BinaryWriter(), new SavedUser.Sent(seq, members));
      user.answers.put(query, new Changes(0, snapshot.toArray()));
    } else {
      Changes answer = user.answers.get(query);
      if (answer != null && answer.segment == 0) {
        user.answers.remove(query);
      }
    }
    dropIfEmpty(user);
  }

  List<String> ids() {
    return JournalWriter.shuffled(users.keySet());
  }

  UserState take(String id) {
    User user = users.remove(id);
    if (user == null) {
      return new UserState(null, Map.of());
    }
    Map<String, SavedUser.Sent> sent = new LinkedHashMap<>();
    user.answers.forEach(
        (query, answer) -> {
          StoredVisits visits = user.visits.get(query);
          sent.put(
              query,
              UserEntries.merge(answer.bytes).withVisits(visits == null ? null : visits.whole()));
        });
    return new UserState(user.position.toStored(), sent);
  }
}
