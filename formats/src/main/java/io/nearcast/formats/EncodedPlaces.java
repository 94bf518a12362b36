package io.nearcast.formats;

import io.nearcast.index.Internal;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A cache of the JSON of moving places. A taxi is in several riders' answers, and is then encoded
 * once for each move. The {@link ResultCodec}s of one metric may share it, on any threads.
 */
@Internal
public final class EncodedPlaces {
  private static final int SLOTS = 1 << 18;

  /** The slots and this limit keep the cache below about 100 MB, even if every slot is in use. */
  static final int MAX_BYTES = 200;

  /**
   * By the hash of the id, so a place's new version replaces its old one. Entries are immutable.
   */
  private final @Nullable Encoded[] slots;

  /** A place's entry in a result, without the distance, which belongs at {@code split}. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  record Encoded(Place place, byte[] json, int split) {}

  public EncodedPlaces() {
    this(SLOTS);
  }

  /** The number of slots must be a power of two. */
  EncodedPlaces(int slots) {
    this.slots = new Encoded[slots];
  }

  /** Looks up all neighbours at once, so that the processor can overlap the cache misses. */
  @SuppressWarnings("ReferenceEquality") // Each version of a place is one object.
  @Nullable Encoded[] findAll(List<Neighbour> neighbours) {
    @Nullable Encoded[] found = new Encoded[neighbours.size()];
    for (int i = 0; i < found.length; i++) {
      found[i] = slots[slotOf(neighbours.get(i).place())];
    }
    for (int i = 0; i < found.length; i++) {
      Encoded encoded = found[i];
      // Reading the length also starts to load the JSON.
      if (encoded != null
          && (encoded.place() != neighbours.get(i).place() || encoded.json().length == 0)) {
        found[i] = null;
      }
    }
    return found;
  }

  void put(Encoded encoded) {
    slots[slotOf(encoded.place())] = encoded;
  }

  private int slotOf(Place place) {
    return HashCommon.mix(place.hashCode()) & (slots.length - 1);
  }
}
