package io.nearcast.topology.routing;

import io.nearcast.engine.Position;
import io.nearcast.engine.source.Headings;
import io.nearcast.formats.Ids;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.Times;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import org.jspecify.annotations.Nullable;

/**
 * A decoded input record on its way to the user's task. In the routed topic, the key is the user
 * id, and the value is the format version, a type byte and the type's fields.
 */
public sealed interface UserCommand {
  String user();

  byte[] encode();

  /** A new position. If users are places too, {@code asPlace} is the user's place. */
  record Move(Position position, RecordVersion version, PlaceMessage.@Nullable Content asPlace)
      implements UserCommand {
    @Override
    public String user() {
      return position.user();
    }

    @Override
    public byte[] encode() {
      BinaryWriter out =
          version
              .pack(start('m'))
              .real(position.x())
              .real(position.y())
              .varint(Headings.pack(position.heading()));
      return (asPlace == null ? out : asPlace.pack(out)).toArray();
    }
  }

  record Leave(String user, RecordVersion version) implements UserCommand {
    @Override
    public byte[] encode() {
      return version.pack(start('l')).toArray();
    }
  }

  record SetQueries(QueriesRecord record, RecordVersion version) implements UserCommand {
    @Override
    public String user() {
      return record.user();
    }

    @Override
    public byte[] encode() {
      byte[] json = record.encode();
      return version.pack(start('q')).rest(json == null ? new byte[0] : json).toArray();
    }
  }

  /** Says that this version of the queries was deleted by a tombstone that Kafka no longer has. */
  record MissedDelete(String user, RecordVersion version) implements UserCommand {
    @Override
    public byte[] encode() {
      return version.pack(start('x')).toArray();
    }
  }

  /**
   * Asks for a reply on the views topic, unless {@code request} is 0. For {@code followMillis}, the
   * user's results are also copied there, and if {@code withViews}, so is each changed view.
   */
  record ViewRequest(String user, long request, int followMillis, boolean withViews)
      implements UserCommand {
    @Override
    public byte[] encode() {
      return start('v').int64(request).varint(followMillis).tag(withViews ? 1 : 0).toArray();
    }
  }

  /**
   * Asks one task for the first of its entries whose users' ids come after {@code after}. The reply
   * on the views topic has more than {@code limit} entries if there are that many.
   */
  record ListRequest(long request, String after, int limit, Listing listing)
      implements UserCommand {
    /** The key of these requests and of their replies. */
    public static final String KEY = "lists";

    @Override
    public String user() {
      return KEY;
    }

    @Override
    public byte[] encode() {
      return listing.pack(start('u').int64(request).text(after).varint(limit)).toArray();
    }
  }

  /** Asks for a user's queries record. The reply on the views topic is empty if there is none. */
  record QueriesRequest(String user, long request) implements UserCommand {
    @Override
    public byte[] encode() {
      return start('r').int64(request).toArray();
    }
  }

  /** A page of sharded places, for the task that asked. */
  @SuppressWarnings("ArrayRecordComponent") // It is passed on, never compared.
  record PageResponse(byte[] page) implements UserCommand {
    @Override
    public String user() {
      return "";
    }

    @Override
    public byte[] encode() {
      return start('g').rest(page).toArray();
    }
  }

  private static BinaryWriter start(char type) {
    return BinaryWriter.value().tag(type);
  }

  static UserCommand decode(byte @Nullable [] key, byte @Nullable [] value) {
    return InternalRecords.read(
        value,
        bytes ->
            bytes[0] == 1
                ? ofVersionOne(key, bytes)
                : ofVersionTwo(key, BinaryReader.value(bytes)));
  }

  private static UserCommand ofVersionTwo(byte @Nullable [] key, BinaryReader in) {
    String user = Ids.ofKey(key);
    return switch (in.tag()) {
      case 'm' -> {
        RecordVersion version = RecordVersion.unpack(in);
        yield new Move(
            new Position(user, in.real(), in.real(), version.time(), Headings.unpack(in.varint())),
            version,
            in.hasMore() ? PlaceMessage.Content.unpack(in) : null);
      }
      case 'l' -> new Leave(user, RecordVersion.unpack(in));
      case 'q' -> queries(key, RecordVersion.unpack(in), in);
      case 'x' -> new MissedDelete(user, RecordVersion.unpack(in));
      case 'v' -> new ViewRequest(user, in.int64(), (int) in.varint(), in.tag() == 1);
      case 'u' -> new ListRequest(in.int64(), in.text(), (int) in.varint(), Listing.unpack(in));
      case 'r' -> new QueriesRequest(user, in.int64());
      case 'g' -> new PageResponse(in.rest());
      default -> throw InternalRecords.notOurs();
    };
  }

  /** In format version 1, every type began with eight bytes: a time or a request number. */
  private static UserCommand ofVersionOne(byte @Nullable [] key, byte[] value) {
    String user = Ids.ofKey(key);
    BinaryReader in = BinaryReader.value(value);
    int type = in.tag();
    long time = in.int64();
    return switch (type) {
      case 'm' ->
          new Move(
              new Position(user, in.real(), in.real(), time),
              RecordVersion.ofVersionOne(time, time),
              null);
      case 'l' -> new Leave(user, RecordVersion.ofVersionOne(Times.NONE, time));
      case 'q', 'd' -> queries(key, RecordVersion.ofVersionOne(Times.NONE, time), in);
      case 'v' -> new ViewRequest(user, time, in.int32(), /* withViews= */ true);
      case 'g' -> new PageResponse(in.rest());
      default -> throw InternalRecords.notOurs();
    };
  }

  private static UserCommand queries(
      byte @Nullable [] key, RecordVersion version, BinaryReader in) {
    return new SetQueries(
        in.hasMore()
            ? QueriesRecord.decodeStored(in.rest())
            : new QueriesRecord(Ids.ofKey(key), null),
        version);
  }
}
