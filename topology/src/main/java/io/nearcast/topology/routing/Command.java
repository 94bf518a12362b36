package io.nearcast.topology.routing;

import io.nearcast.engine.Position;
import io.nearcast.engine.source.Headings;
import io.nearcast.formats.Ids;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.Times;
import io.nearcast.topology.store.Packer;
import io.nearcast.topology.store.Unpacker;
import org.jspecify.annotations.Nullable;

/**
 * A decoded record on its way to its user's task. In the routed topic, the key is the user, and the
 * value the format's version, a type byte and the type's fields.
 */
public sealed interface Command {
  String user();

  byte[] encode();

  /**
   * A position.
   *
   * @param asPlace if users are places too
   */
  record Move(Position position, Stamp stamp, PlaceMessage.@Nullable Content asPlace)
      implements Command {
    @Override
    public String user() {
      return position.user();
    }

    @Override
    public byte[] encode() {
      Packer out =
          stamp
              .pack(start('m'))
              .real(position.x())
              .real(position.y())
              .number(Headings.pack(position.heading()));
      return (asPlace == null ? out : asPlace.pack(out)).toArray();
    }
  }

  record Leave(String user, Stamp stamp) implements Command {
    @Override
    public byte[] encode() {
      return stamp.pack(start('l')).toArray();
    }
  }

  record SetQueries(QueriesRecord record, Stamp stamp) implements Command {
    @Override
    public String user() {
      return record.user();
    }

    @Override
    public byte[] encode() {
      byte[] json = record.encode();
      return stamp.pack(start('q')).rest(json == null ? new byte[0] : json).toArray();
    }
  }

  /** The queries record with this stamp was deleted by a tombstone that Kafka no longer has. */
  record MissedDelete(String user, Stamp stamp) implements Command {
    @Override
    public byte[] encode() {
      return stamp.pack(start('x')).toArray();
    }
  }

  /**
   * Asks for a {@link ViewRecord}, unless the request is 0, and for the user's results to be copied
   * for a while: with views, its state too at each change.
   */
  record Look(String user, long request, int followMillis, boolean withViews) implements Command {
    @Override
    public byte[] encode() {
      return start('v').fixed(request).number(followMillis).tag(withViews ? 1 : 0).toArray();
    }
  }

  /** A page of sharded places, for the task that asked. */
  @SuppressWarnings("ArrayRecordComponent") // It is passed on, never compared.
  record TakePage(byte[] page) implements Command {
    @Override
    public String user() {
      return "";
    }

    @Override
    public byte[] encode() {
      return start('g').rest(page).toArray();
    }
  }

  private static Packer start(char type) {
    return Packer.value().tag(type);
  }

  static Command decode(byte @Nullable [] key, byte @Nullable [] value) {
    return InternalRecords.read(
        value,
        bytes ->
            bytes[0] == 1 ? ofVersionOne(key, bytes) : ofVersionTwo(key, Unpacker.value(bytes)));
  }

  private static Command ofVersionTwo(byte @Nullable [] key, Unpacker in) {
    String user = Ids.ofKey(key);
    return switch (in.tag()) {
      case 'm' -> {
        Stamp stamp = Stamp.unpack(in);
        yield new Move(
            new Position(user, in.real(), in.real(), stamp.time(), Headings.unpack(in.number())),
            stamp,
            in.hasMore() ? PlaceMessage.Content.unpack(in) : null);
      }
      case 'l' -> new Leave(user, Stamp.unpack(in));
      case 'q' -> queries(key, Stamp.unpack(in), in);
      case 'x' -> new MissedDelete(user, Stamp.unpack(in));
      case 'v' -> new Look(user, in.fixed(), (int) in.number(), in.tag() == 1);
      case 'g' -> new TakePage(in.rest());
      default -> throw InternalRecords.notOurs();
    };
  }

  /** Every type had eight bytes first: a time, or a request. */
  private static Command ofVersionOne(byte @Nullable [] key, byte[] value) {
    String user = Ids.ofKey(key);
    Unpacker in = Unpacker.value(value);
    int type = in.tag();
    long time = in.fixed();
    return switch (type) {
      case 'm' ->
          new Move(
              new Position(user, in.real(), in.real(), time), Stamp.ofVersionOne(time, time), null);
      case 'l' -> new Leave(user, Stamp.ofVersionOne(Times.NONE, time));
      case 'q', 'd' -> queries(key, Stamp.ofVersionOne(Times.NONE, time), in);
      case 'v' -> new Look(user, time, in.fixedInt(), true);
      case 'g' -> new TakePage(in.rest());
      default -> throw InternalRecords.notOurs();
    };
  }

  private static Command queries(byte @Nullable [] key, Stamp stamp, Unpacker in) {
    return new SetQueries(
        in.hasMore()
            ? QueriesRecord.decodeStored(in.rest())
            : new QueriesRecord(Ids.ofKey(key), null),
        stamp);
  }
}
