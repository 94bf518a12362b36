package io.nearcast.topology.routing;

import io.nearcast.engine.Places;
import io.nearcast.formats.Ids;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.index.Place;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.PlaceBytes;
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
   * @param ttlMillis as in {@link PlaceRecord}
   * @param bytes as {@link PlaceBytes} writes them
   */
  @SuppressWarnings("ArrayRecordComponent") // It is passed on, never compared.
  record Content(long ttlMillis, byte[] bytes) {
    /** Null if the record deletes its place. The record's id already has the source's prefix. */
    public static @Nullable Content of(PlaceRecord record, PlaceSource source, PlaceBytes codec) {
      Place place = record.place();
      long life =
          record.ttlMillis() == Places.DEFAULT_TTL ? source.ttlMillis() : record.ttlMillis();
      return place == null ? null : new Content(life, codec.encode(place));
    }

    public BinaryWriter pack(BinaryWriter out) {
      return out.number(ttlMillis).rest(bytes);
    }

    public static Content unpack(BinaryReader in) {
      return new Content(in.number(), in.rest());
    }
  }

  /** A change, perhaps with more for its registry to remember. */
  sealed interface WithChange extends PlaceMessage {
    Change change();

    @Override
    default String id() {
      return change().id();
    }
  }

  /** Without content, the place is deleted. */
  record Change(String id, RecordVersion stamp, @Nullable Content content) implements WithChange {
    @Override
    public Change change() {
      return this;
    }

    @Override
    public byte[] encode() {
      return after(BinaryWriter.value().tag('c'));
    }

    private byte[] after(BinaryWriter out) {
      return (content == null ? stamp.pack(out) : content.pack(stamp.pack(out))).toArray();
    }

    private static Change unpack(String id, BinaryReader in) {
      return new Change(id, RecordVersion.unpack(in), in.hasMore() ? Content.unpack(in) : null);
    }
  }

  /** A row of a database table, which may leave out values that its last row had. */
  record Row(Change change) implements WithChange {
    @Override
    public byte[] encode() {
      return change.after(BinaryWriter.value().tag('r'));
    }
  }

  /** A place that its feed may delete by another name. */
  record Aliased(String alias, Change change) implements WithChange {
    @Override
    public byte[] encode() {
      return change.after(BinaryWriter.value().tag('a').text(alias));
    }
  }

  /** Goes to every registry, under any id of its partition. */
  record DeleteAlias(String id, String alias, RecordVersion stamp) implements PlaceMessage {
    @Override
    public byte[] encode() {
      return stamp.pack(BinaryWriter.value().tag('d').text(alias)).toArray();
    }
  }

  /** The record with this stamp was deleted by a tombstone that Kafka no longer has. */
  record MissedDelete(String id, RecordVersion stamp) implements PlaceMessage {
    @Override
    public byte[] encode() {
      return stamp.pack(BinaryWriter.value().tag('x')).toArray();
    }
  }

  /** Asks for a sharded place, as a page on the views topic. */
  record Lookup(String id, long request) implements PlaceMessage {
    @Override
    public byte[] encode() {
      return BinaryWriter.value().tag('s').fixed(request).toArray();
    }
  }

  static PlaceMessage decode(byte @Nullable [] key, byte @Nullable [] value) {
    return InternalRecords.read(
        value,
        bytes -> {
          String id = Ids.ofKey(key);
          BinaryReader in = BinaryReader.value(bytes);
          return switch (in.tag()) {
            case 'c' -> Change.unpack(id, in);
            case 'r' -> new Row(Change.unpack(id, in));
            case 'a' -> new Aliased(in.text(), Change.unpack(id, in));
            case 'd' -> new DeleteAlias(id, in.text(), RecordVersion.unpack(in));
            case 'x' -> new MissedDelete(id, RecordVersion.unpack(in));
            case 's' -> new Lookup(id, in.fixed());
            default -> throw InternalRecords.notOurs();
          };
        });
  }
}
