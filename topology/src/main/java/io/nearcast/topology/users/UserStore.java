package io.nearcast.topology.users;

import io.nearcast.engine.Query;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.Times;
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
 * A task's durable state, apart from what its {@link UserJournal} keeps. Each value starts with the
 * format's version.
 *
 * <pre>
 * key                      value after the version
 * 'm'                      the metric's name
 * 'q' user                 stamp, the queries record as JSON  (version 1: no stamp)
 * 'f' user                 until when its results are copied to the views topic, and its views (not in version 1)
 * 'a' key                  an end that the answers topic has yet to get
 * 'b'                      present while results that no restore would send are still owed
 * 'D'                      the default queries, unless they are the plain default query
 * 'l', 'd', 'g'            see {@link UserTombstones}
 * 'j', 'h'                 see {@link JournalStore}
 * 'p', 'r'                 only in version 1; see {@link StoredUsers}
 * </pre>
 */
public final class UserStore {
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
        DeploymentTopics.USER_STORE, String.valueOf(UserTombstones.AGENDA), StoredUsers::new);
  }

  boolean hasUnsentResults() {
    return unsentResults;
  }

  void setUnsentResults(boolean now) {
    if (unsentResults != now) {
      unsentResults = now;
      store.put(UNSENT_RESULTS, now ? BinaryWriter.value().toArray() : null);
    }
  }

  boolean hasDefaults(byte[] queries) {
    byte[] stored = store.get(DEFAULTS);
    return Arrays.equals(stored == null ? new byte[0] : BinaryReader.value(stored).rest(), queries);
  }

  void putDefaults(byte[] queries) {
    store.put(DEFAULTS, queries.length == 0 ? null : BinaryWriter.value().rest(queries).toArray());
  }

  void putQueries(QueriesRecord record, RecordVersion stamp) {
    byte[] json = record.encode();
    store.put(
        key(QUERIES, record.user()),
        json == null ? null : stamp.pack(BinaryWriter.value()).rest(json).toArray());
  }

  @Nullable RecordVersion queriesStamp(String user) {
    byte[] value = store.get(key(QUERIES, user));
    return value == null ? null : stampOfQueries(value);
  }

  public static RecordVersion stampOfQueries(byte[] value) {
    return stampOfQueries(value, BinaryReader.value(value));
  }

  private static RecordVersion stampOfQueries(byte[] value, BinaryReader in) {
    return value[0] == 1 ? RecordVersion.ofVersionOne(Times.NONE, 0) : RecordVersion.unpack(in);
  }

  @Nullable List<Query> queries(String user) {
    byte[] value = store.get(key(QUERIES, user));
    if (value == null) {
      return null;
    }
    BinaryReader in = BinaryReader.value(value);
    stampOfQueries(value, in);
    return QueriesRecord.decodeStored(in.rest()).queries();
  }

  /** Until when a user's results, and its views, are copied. */
  record Followed(long results, long views) {}

  Map<String, Followed> followed() {
    Map<String, Followed> followed = new HashMap<>();
    try (KeyValueIterator<byte[], byte[]> entries = all(FOLLOWED)) {
      entries.forEachRemaining(
          entry -> {
            BinaryReader in = BinaryReader.value(entry.value);
            long results = in.fixed();
            followed.put(
                StoreKeys.nameIn(entry.key),
                new Followed(results, in.hasMore() ? in.number() : results));
          });
    }
    return followed;
  }

  void putFollowed(String user, @Nullable Followed until) {
    store.put(
        key(FOLLOWED, user),
        until == null
            ? null
            : BinaryWriter.value().fixed(until.results()).number(until.views()).toArray());
  }

  List<String> waitingEnds() {
    return names(WAITING_END);
  }

  void setWaitingEnd(String key, boolean waiting) {
    store.put(key(WAITING_END, key), waiting ? BinaryWriter.value().toArray() : null);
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
    // No name starts with that byte, which UTF-8 never uses.
    return store.range(new byte[] {(byte) kind}, new byte[] {(byte) kind, (byte) 0xFF});
  }

  private static byte[] key(char kind, String name) {
    return StoreKeys.of(kind, name);
  }
}
