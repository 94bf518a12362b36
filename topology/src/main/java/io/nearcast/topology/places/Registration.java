package io.nearcast.topology.places;

import io.nearcast.engine.Places;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.topology.routing.Stamp;
import io.nearcast.topology.store.Agenda;
import io.nearcast.topology.store.Packer;
import io.nearcast.topology.store.Unpacker;
import org.jspecify.annotations.Nullable;

/**
 * What a registry keeps of one id, under the key 'i' and the id.
 *
 * @param stamp of the record that stands
 * @param lifeMillis as in {@link PlaceRecord}
 * @param filed its time in an {@link Agenda}, or {@link #UNFILED}
 * @param address on the {@link Shelf}; null if the place is gone
 */
@SuppressWarnings("ArrayRecordComponent") // It is passed on, never compared.
public record Registration(Stamp stamp, long lifeMillis, long filed, byte @Nullable [] address) {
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
    return address == null ? GRAVES : lifeMillis == Places.USUAL_LIFE ? USUAL : OWN;
  }

  byte[] encode() {
    Packer out = stamp.pack(Packer.value()).number(lifeMillis).number(filed);
    return (address == null ? out : out.bytes(address)).toArray();
  }

  public static Registration decode(byte[] value) {
    if (value[0] == 1) {
      return ofVersionOne(Unpacker.value(value));
    }
    Unpacker in = Unpacker.value(value);
    return new Registration(
        Stamp.unpack(in), in.number(), in.number(), in.hasMore() ? in.bytes() : null);
  }

  /**
   * Time, renewal, filed, and the sharded mode's address, whose key is empty if the place is gone.
   */
  private static Registration ofVersionOne(Unpacker in) {
    Stamp stamp = Stamp.ofVersionOne(in.fixed(), in.fixed());
    long filed = in.fixed();
    byte[] address = in.rest();
    return new Registration(
        stamp,
        Places.USUAL_LIFE,
        filed,
        address.length > Long.BYTES + 2 * Integer.BYTES ? address : null);
  }
}
