package io.nearcast.topology.users;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.nearcast.formats.BadRecord;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.KeyValueTable;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.jspecify.annotations.Nullable;

/**
 * The records of users whose zone queries are behind, in order. A zone query must evaluate every
 * position, and Kafka Streams cannot pause one user. So while the engine cannot take the next
 * record, because it waits for places or throttles the user, the records wait here. They are
 * stored, so a crash loses none.
 *
 * <pre>
 * 'w' user 0xFF number    since when the record waits, the {@link UserCommand}
 * </pre>
 */
final class ZoneBacklog {
  static final char KIND = 'w';

  /** Ends the user's id in a key. UTF-8 never uses this byte. */
  private static final byte END_OF_USER = (byte) 0xFF;

  /** About 60,000 positions. */
  static final long MAX_USER_BYTES = 8_000_000;

  /** The limit for each user while the backlogs of all users together are too large. */
  private static final long SMALL_USER_BYTES = 10_000;

  private static final long MAX_BYTES = Runtime.getRuntime().maxMemory() / 32;
  private static final int ENTRY_OVERHEAD_BYTES = 80;

  /** What the backlog needs from its {@link UserTask}. */
  interface Host {
    /** Whether the user's zone queries can take the next record, if need be after some work. */
    boolean isReady(String user);

    /** Handles a record that has waited, and logs any failure. */
    void resume(UserCommand command);
  }

  private final KeyValueTable store;
  private final Host host;
  private final BooleanSupplier pause;

  /** The user whose turn is next comes first. */
  private final Map<String, Range> ranges = new LinkedHashMap<>();

  private long bytes;

  /** The numbers of one user's records, from {@link #head} up to but excluding {@link #tail}. */
  private static final class Range {
    long head = Long.MAX_VALUE;
    long tail;
    long bytes;
    long waitingSince = Long.MAX_VALUE;
  }

  ZoneBacklog(KeyValueTable store, Host host, BooleanSupplier pause) {
    this.store = store;
    this.host = host;
    this.pause = pause;
    try (KeyValueIterator<byte[], byte[]> stored =
        store.range(new byte[] {KIND}, new byte[] {KIND, END_OF_USER})) {
      stored.forEachRemaining(
          entry -> {
            int numberAt = entry.key.length - Long.BYTES;
            count(
                new String(entry.key, 1, numberAt - 2, UTF_8),
                ByteBuffer.wrap(entry.key).getLong(numberAt),
                entry.value);
          });
    }
  }

  /**
   * Keeps the record and returns true if it must wait. Otherwise the caller handles it now.
   *
   * @throws BadRecord if the user's backlog is full
   */
  boolean holdsBack(UserCommand command, long waitingSince) {
    String user = command.user();
    if (command instanceof UserCommand.Leave leave && leave.version().isErasure()) {
      dropPositions(user);
      return false;
    }
    if (drain(user) && host.isReady(user)) {
      return false;
    }
    Range range = ranges.get(user);
    long limit = bytes > MAX_BYTES ? SMALL_USER_BYTES : MAX_USER_BYTES;
    if (range != null && range.bytes > limit) {
      throw new BadRecord(
          BadRecord.Kind.TOO_LARGE,
          "the zone queries of "
              + BadRecord.quote(user)
              + " are "
              + (range.tail - range.head)
              + " records behind, which is more than "
              + limit
              + " bytes");
    }
    add(user, BinaryWriter.value().varint(waitingSince).rest(command.encode()).toArray());
    return true;
  }

  private void add(String user, byte[] value) {
    Range range = ranges.get(user);
    long number = range == null ? 0 : range.tail;
    store.put(key(user, number), value);
    count(user, number, value);
  }

  private void count(String user, long number, byte[] value) {
    Range range = ranges.computeIfAbsent(user, absent -> new Range());
    range.head = Math.min(range.head, number);
    range.tail = Math.max(range.tail, number + 1);
    range.waitingSince = Math.min(range.waitingSince, BinaryReader.value(value).varint());
    range.bytes += size(user, value);
    bytes += size(user, value);
  }

  private static int size(String user, byte[] value) {
    return ENTRY_OVERHEAD_BYTES + user.length() + value.length;
  }

  /** Takes out the user's first record. Without transactions, a crash may have lost it. */
  private byte @Nullable [] remove(String user, Range range) {
    byte[] key = key(user, range.head++);
    byte[] value = store.get(key);
    if (value != null) {
      store.put(key, null);
      range.waitingSince = BinaryReader.value(value).varint();
      range.bytes -= size(user, value);
      bytes -= size(user, value);
    }
    if (range.head == range.tail) {
      ranges.remove(user);
    }
    return value;
  }

  private static UserCommand decode(String user, byte[] value) {
    BinaryReader in = BinaryReader.value(value);
    in.varint();
    return UserCommand.decode(user.getBytes(UTF_8), in.rest());
  }

  /**
   * An erasure is a deletion for privacy, so the positions before it are not evaluated any more.
   */
  private void dropPositions(String user) {
    Range range = ranges.get(user);
    for (long left = range == null ? 0 : range.tail - range.head; left > 0; left--) {
      byte[] value = remove(user, requireNonNull(range));
      if (value != null && !(decode(user, value) instanceof UserCommand.Move)) {
        add(user, value);
      }
    }
  }

  /** Handles the user's records for as long as it can, and returns whether none is left. */
  private boolean drain(String user) {
    while (!ranges.isEmpty() && ranges.containsKey(user)) {
      if (pause.getAsBoolean() || !host.isReady(user)) {
        return false;
      }
      byte[] value = remove(user, requireNonNull(ranges.get(user)));
      if (value != null) {
        host.resume(decode(user, value));
      }
    }
    return true;
  }

  /** Gives the users their turns while there is time. */
  void tick() {
    for (int left = ranges.size(); left > 0 && !pause.getAsBoolean(); left--) {
      String user = ranges.keySet().iterator().next();
      if (!drain(user)) {
        ranges.put(user, requireNonNull(ranges.remove(user)));
      }
    }
  }

  /** About how long the oldest record has waited. */
  long waitingMillis(long now) {
    return now - ranges.values().stream().mapToLong(range -> range.waitingSince).min().orElse(now);
  }

  private static byte[] key(String user, long number) {
    return new BinaryWriter()
        .tag(KIND)
        .rest(user.getBytes(UTF_8))
        .tag(END_OF_USER)
        .int64(number)
        .toArray();
  }
}
