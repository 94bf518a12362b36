package io.nearcast.topology.users;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.Position;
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
 * 'r' length user query    seq, then per member: length, id, fingerprint
 * </pre>
 */
final class StoredUsers implements JournalReader {
  private final Object2ObjectOpenHashMap<String, Stored> users = new Object2ObjectOpenHashMap<>();

  record Taken(@Nullable StoredPosition located, Map<String, SavedUser.Sent> sent) {}

  private static final class Stored {
    final LatestPositions.UserPosition position;
    long positionSegment;
    final Map<String, Changes> answers = new Object2ObjectArrayMap<>(1);

    Stored(String id) {
      position = new LatestPositions.UserPosition(id);
    }

    boolean isEmpty() {
      return !position.isLocated() && answers.isEmpty();
    }
  }

  /** One query's last snapshot and the later deltas, which are merged into it as they grow. */
  private static final class Changes {
    final long segment;
    byte[] bytes;
    int foldedLength;

    Changes(long segment, byte[] snapshot) {
      this.segment = segment;
      bytes = snapshot;
      foldedLength = snapshot.length;
    }

    void add(byte[] delta) {
      bytes = Arrays.copyOf(bytes, bytes.length + delta.length);
      System.arraycopy(delta, 0, bytes, bytes.length - delta.length, delta.length);
      if (bytes.length > 2 * foldedLength) {
        bytes = UserEntries.whole(new BinaryWriter(), UserEntries.fold(bytes)).toArray();
        foldedLength = bytes.length;
      }
    }
  }

  @Override
  public void apply(long segment, BinaryReader in) {
    while (in.hasMore()) {
      int kind = in.tag();
      Stored user = users.computeIfAbsent(in.text(), Stored::new);
      switch (kind) {
        case UserEntries.POSITION -> {
          user.position.set(UserEntries.position(user.position.id, in));
          user.positionSegment = segment;
        }
        case UserEntries.LEFT -> user.position.clear();
        case UserEntries.SNAPSHOT ->
            user.answers.put(name(in.text()), new Changes(segment, in.bytes()));
        case UserEntries.DELTA -> {
          Changes answer = user.answers.get(in.text());
          byte[] delta = in.bytes();
          if (answer != null) { // If null, the snapshot's segment was deleted; a newer one follows.
            answer.add(delta);
          }
        }
        case UserEntries.END -> user.answers.remove(in.text());
        default -> throw new SetupException("the stored journal has an unknown entry " + kind);
      }
      dropIfEmpty(user);
    }
  }

  /** Nearly all queries are named "default", so they share one string to save memory. */
  private static String name(String query) {
    return query.equals("default") ? "default" : query;
  }

  private void dropIfEmpty(Stored user) {
    if (user.isEmpty()) {
      users.remove(user.position.id);
    }
  }

  @Override
  public void forgetBefore(long segment) {
    for (Stored user : users.values()) {
      if (user.positionSegment < segment) {
        user.position.clear();
      }
      user.answers.values().removeIf(answer -> answer.segment < segment);
    }
    users.values().removeIf(Stored::isEmpty);
    users.trim(2 * users.size());
  }

  @Override
  public void clear() {
    users.clear();
    users.trim();
  }

  @Override
  public boolean applyOld(byte[] key, byte @Nullable [] value) {
    if (key[0] == 'p') {
      applyOldPosition(users.computeIfAbsent(StoreKeys.nameIn(key), Stored::new), value);
    } else if (key[0] == 'r') {
      BinaryReader names = new BinaryReader(key);
      names.tag();
      Stored user = users.computeIfAbsent(names.shortText(), Stored::new);
      applyOldResult(user, name(new String(names.rest(), UTF_8)), value);
    }
    return key[0] == 'p' || key[0] == 'r';
  }

  /** A tombstone from migrating to the journal must not remove what the journal has since set. */
  private void applyOldPosition(Stored user, byte @Nullable [] value) {
    if (value != null) {
      BinaryReader in = BinaryReader.value(value);
      Position at = new Position(user.position.id, in.real(), in.real(), in.fixed());
      long seenAt = in.fixed();
      user.position.set(
          new StoredPosition(at, RecordVersion.ofVersionOne(at.time(), seenAt), seenAt));
    } else if (user.positionSegment == 0) {
      user.position.clear();
    }
    dropIfEmpty(user);
  }

  private void applyOldResult(Stored user, String query, byte @Nullable [] value) {
    if (value != null) {
      BinaryReader in = BinaryReader.value(value);
      long seq = in.fixed();
      List<SavedUser.Member> members = new ArrayList<>();
      while (in.hasMore()) {
        members.add(new SavedUser.Member(in.shortText(), in.fixed()));
      }
      BinaryWriter snapshot =
          UserEntries.whole(new BinaryWriter(), new SavedUser.Sent(seq, members));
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

  Taken take(String id) {
    Stored user = users.remove(id);
    if (user == null) {
      return new Taken(null, Map.of());
    }
    Map<String, SavedUser.Sent> sent = new LinkedHashMap<>();
    user.answers.forEach((query, answer) -> sent.put(query, UserEntries.fold(answer.bytes)));
    return new Taken(user.position.located(), sent);
  }
}
