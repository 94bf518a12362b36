package io.nearcast.topology.places;

import io.nearcast.engine.Places;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.StoredTimeIndex;
import org.jspecify.annotations.Nullable;

/**
 * What a registry keeps of one id, under the key 'i' and the id.
 *
 * @param stamp of the record that stands
 * @param ttlMillis as in {@link PlaceRecord}
 * @param filed its time in an {@link StoredTimeIndex}, or {@link #UNFILED}
 * @param address on the {@link PlaceSink}; null if the place is gone
 */
@SuppressWarnings("ArrayRecordComponent") // It is passed on, never compared.
public record PlaceEntry(
    RecordVersion stamp, long ttlMillis, long filed, byte @Nullable [] address) {
  public static final char KIND = 'i';

  static final long UNFILED = -1;

  /**
   * The agenda of places that live as long as {@code --place-ttl} says, by when they were renewed.
   */
  static final char USUAL = 'e';

  /** That of places with a life of their own, by its end. */
  static final char OWN = 'x';

  /** That of places that are gone, by when they went. */
  static final char GRAVES = 'g';

  static final String AGENDAS = "" + USUAL + OWN + GRAVES;

  char agenda() {
    return address == null ? GRAVES : ttlMillis == Places.DEFAULT_TTL ? USUAL : OWN;
  }

  byte[] encode() {
    BinaryWriter out = stamp.pack(BinaryWriter.value()).number(ttlMillis).number(filed);
    return (address == null ? out : out.bytes(address)).toArray();
  }

  public static PlaceEntry decode(byte[] value) {
    if (value[0] == 1) {
      return ofVersionOne(BinaryReader.value(value));
    }
    BinaryReader in = BinaryReader.value(value);
    return new PlaceEntry(
        RecordVersion.unpack(in), in.number(), in.number(), in.hasMore() ? in.bytes() : null);
  }

  /**
   * Time, renewal, filed, and the sharded mode's address, whose key is empty if the place is gone.
   */
  private static PlaceEntry ofVersionOne(BinaryReader in) {
    RecordVersion stamp = RecordVersion.ofVersionOne(in.fixed(), in.fixed());
    long filed = in.fixed();
    byte[] address = in.rest();
    return new PlaceEntry(
        stamp,
        Places.DEFAULT_TTL,
        filed,
        address.length > Long.BYTES + 2 * Integer.BYTES ? address : null);
  }
}
