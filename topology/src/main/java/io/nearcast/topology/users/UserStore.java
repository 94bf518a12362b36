package io.nearcast.topology.users;

import io.nearcast.engine.Query;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.Times;
import io.nearcast.topology.answers.WaitingEnds;
import io.nearcast.topology.config.DeploymentTopics;
import io.nearcast.topology.journal.JournalStore;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.StoreKeys;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/**
 * A user task's durable state, apart from what its {@link UserJournal} keeps. Each value starts
 * with the format version.
 *
 * <pre>
 * key                      value after the format version
 * 'm'                      the metric's name
 * 'q' user                 a RecordVersion (not in format 1), the queries record as JSON
 * 'f' user                 two times, see {@link Followed} (format 1 has only the first)
 * 'a' [user, query]        present while an ended query still lacks its answers topic tombstone
 * 'b'                      present while a snapshot may be due; a restore then sends snapshots
 * 'D'                      the default queries, if any are configured
 * 'l', 'd', 'g'            see {@link UserTombstones}
 * 'w'                      see {@link ZoneBacklog}
 * 'j', 'h'                 see {@link JournalStore}
 * 'p', 'r'                 only in version 1; see {@link StoredUsers}
 * </pre>
 */
public final class UserStore implements WaitingEnds {
  public static final char QUERIES = 'q';

  private static final char FOLLOWED = 'f';
  private static final char WAITING_END = 'a';
  private static final byte[] UNSENT_RESULTS = {'b'};
  private static final byte[] DEFAULTS = {'D'};

  private final KeyValueStore<byte[], byte[]> store;

  private boolean unsentResults;

  UserStore(KeyValueStore<byte[], byte[]> store) {
    this.store = store;
    unsentResults = store.get(UNSENT_RESULTS) != null;
  }

  public static StoreBuilder<KeyValueStore<byte[], byte[]>> builder() {
    return JournalStore.builder(
        DeploymentTopics.USER_STORE, String.valueOf(UserTombstones.TIME_INDEX), StoredUsers::new);
  }

  boolean hasUnsentResults() {
    return unsentResults;
  }

  void setUnsentResults(boolean unsent) {
    if (unsentResults != unsent) {
      unsentResults = unsent;
      store.put(UNSENT_RESULTS, unsent ? BinaryWriter.value().toArray() : null);
    }
  }

  boolean hasDefaults(byte[] queries) {
    byte[] stored = store.get(DEFAULTS);
    return Arrays.equals(stored == null ? new byte[0] : BinaryReader.value(stored).rest(), queries);
  }

  void putDefaults(byte[] queries) {
    store.put(DEFAULTS, queries.length == 0 ? null : BinaryWriter.value().rest(queries).toArray());
  }

  void putQueries(QueriesRecord record, RecordVersion version) {
    byte[] json = record.encode();
    store.put(
        StoreKeys.of(QUERIES, record.user()),
        json == null ? null : version.pack(BinaryWriter.value()).rest(json).toArray());
  }

  @Nullable RecordVersion queriesVersion(String user) {
    byte[] value = store.get(StoreKeys.of(QUERIES, user));
    return value == null ? null : versionOfQueries(value);
  }

  public static RecordVersion versionOfQueries(byte[] value) {
    return versionOfQueries(value, BinaryReader.value(value));
  }

  private static RecordVersion versionOfQueries(byte[] value, BinaryReader in) {
    return value[0] == 1 ? RecordVersion.ofVersionOne(Times.NONE, 0) : RecordVersion.unpack(in);
  }

  @Nullable List<Query> queries(String user) {
    byte[] value = store.get(StoreKeys.of(QUERIES, user));
    if (value == null) {
      return null;
    }
    BinaryReader in = BinaryReader.value(value);
    versionOfQueries(value, in);
    return QueriesRecord.decodeStored(in.rest()).queries();
  }

  /** The times until which a user's results, and its views, are copied to the views topic. */
  record Followed(long results, long views) {}

  Map<String, Followed> followed() {
    Map<String, Followed> followed = new HashMap<>();
    try (KeyValueIterator<byte[], byte[]> entries = all(FOLLOWED)) {
      entries.forEachRemaining(
          entry -> {
            BinaryReader in = BinaryReader.value(entry.value);
            long results = in.int64();
            followed.put(
                StoreKeys.nameIn(entry.key),
                new Followed(results, in.hasMore() ? in.varint() : results));
          });
    }
    return followed;
  }

  void putFollowed(String user, @Nullable Followed until) {
    store.put(
        StoreKeys.of(FOLLOWED, user),
        until == null
            ? null
            : BinaryWriter.value().int64(until.results()).varint(until.views()).toArray());
  }

  @Override
  public List<String> waitingEnds() {
    return names(WAITING_END);
  }

  @Override
  public void setWaitingEnd(String key, boolean waiting) {
    store.put(StoreKeys.of(WAITING_END, key), waiting ? BinaryWriter.value().toArray() : null);
  }

  List<String> usersWithQueries() {
    return names(QUERIES);
  }

  private List<String> names(char kind) {
    List<String> users = new ArrayList<>();
    try (KeyValueIterator<byte[], byte[]> entries = all(kind)) {
      entries.forEachRemaining(entry -> users.add(StoreKeys.nameIn(entry.key)));
    }
    return users;
  }

  private KeyValueIterator<byte[], byte[]> all(char kind) {
    // UTF-8 never uses the byte 0xFF, so the range covers all names.
    return store.range(new byte[] {(byte) kind}, new byte[] {(byte) kind, (byte) 0xFF});
  }
}
