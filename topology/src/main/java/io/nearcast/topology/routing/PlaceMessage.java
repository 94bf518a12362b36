package io.nearcast.topology.routing;

import io.nearcast.engine.Places;
import io.nearcast.formats.Ids;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.index.Place;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.store.Packer;
import io.nearcast.topology.store.PlaceBytes;
import io.nearcast.topology.store.Unpacker;
import org.jspecify.annotations.Nullable;

/**
 * What is sent to the registry of a place. In the reports topic, the key is the place's id, and the
 * value the format's version, a type byte and the type's fields.
 */
public sealed interface PlaceMessage {
  String id();

  byte[] encode();

  /**
   * A place that is there.
   *
   * @param lifeMillis as in {@link PlaceRecord}
   * @param bytes as {@link PlaceBytes} writes them
   */
  @SuppressWarnings("ArrayRecordComponent") // It is passed on, never compared.
  record Content(long lifeMillis, byte[] bytes) {
    /** Null if the record deletes its place. The record's id already has the source's prefix. */
    public static @Nullable Content of(PlaceRecord record, PlaceSource source, PlaceBytes codec) {
      Place place = record.place();
      long life =
          record.lifeMillis() == Places.USUAL_LIFE ? source.lifeMillis() : record.lifeMillis();
      return place == null ? null : new Content(life, codec.encode(place));
    }

    public Packer pack(Packer out) {
      return out.number(lifeMillis).rest(bytes);
    }

    public static Content unpack(Unpacker in) {
      return new Content(in.number(), in.rest());
    }
  }

  /** A change, perhaps with more for its registry to remember. */
  sealed interface Changing extends PlaceMessage {
    Change change();

    @Override
    default String id() {
      return change().id();
    }
  }

  /** Without content, the place is deleted. */
  record Change(String id, Stamp stamp, @Nullable Content content) implements Changing {
    @Override
    public Change change() {
      return this;
    }

    @Override
    public byte[] encode() {
      return after(Packer.value().tag('c'));
    }

    private byte[] after(Packer out) {
      return (content == null ? stamp.pack(out) : content.pack(stamp.pack(out))).toArray();
    }

    private static Change unpack(String id, Unpacker in) {
      return new Change(id, Stamp.unpack(in), in.hasMore() ? Content.unpack(in) : null);
    }
  }

  /** A row of a database table, which may leave out values that its last row had. */
  record Row(Change change) implements Changing {
    @Override
    public byte[] encode() {
      return change.after(Packer.value().tag('r'));
    }
  }

  /** A place that its feed may delete by another name. */
  record Aliased(String alias, Change change) implements Changing {
    @Override
    public byte[] encode() {
      return change.after(Packer.value().tag('a').text(alias));
    }
  }

  /** Goes to every registry, under any id of its partition. */
  record DeleteAlias(String id, String alias, Stamp stamp) implements PlaceMessage {
    @Override
    public byte[] encode() {
      return stamp.pack(Packer.value().tag('d').text(alias)).toArray();
    }
  }

  /** The record with this stamp was deleted by a tombstone that Kafka no longer has. */
  record MissedDelete(String id, Stamp stamp) implements PlaceMessage {
    @Override
    public byte[] encode() {
      return stamp.pack(Packer.value().tag('x')).toArray();
    }
  }

  /** Asks for a sharded place, as a page on the views topic. */
  record Show(String id, long request) implements PlaceMessage {
    @Override
    public byte[] encode() {
      return Packer.value().tag('s').fixed(request).toArray();
    }
  }

  static PlaceMessage decode(byte @Nullable [] key, byte @Nullable [] value) {
    return InternalRecords.read(
        value,
        bytes -> {
          String id = Ids.ofKey(key);
          Unpacker in = Unpacker.value(bytes);
          return switch (in.tag()) {
            case 'c' -> Change.unpack(id, in);
            case 'r' -> new Row(Change.unpack(id, in));
            case 'a' -> new Aliased(in.text(), Change.unpack(id, in));
            case 'd' -> new DeleteAlias(id, in.text(), Stamp.unpack(in));
            case 'x' -> new MissedDelete(id, Stamp.unpack(in));
            case 's' -> new Show(id, in.fixed());
            default -> throw InternalRecords.notOurs();
          };
        });
  }
}
