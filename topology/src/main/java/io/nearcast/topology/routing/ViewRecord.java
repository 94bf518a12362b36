package io.nearcast.topology.routing;

import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.StoredFormat;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A record of the internal views topic, which every instance reads. It lets any instance show the
 * committed state of a user that another instance owns.
 *
 * <p>The reply to a request is a SNAPSHOT for each query and then a VIEW, all with the request's
 * number. While a user is followed (an HTTP client streams its results), its results are copied
 * here too, in order with the replies.
 *
 * @param request the request's number, or 0 if the record is not part of a reply
 * @param json a result or a view; empty for a user without a position
 */
@SuppressWarnings("ArrayRecordComponent") // The bytes are passed on, never compared.
public record ViewRecord(Kind kind, long request, byte[] json) {
  private static final int HEADER_BYTES = 2 + Long.BYTES;

  /** What the record holds. A kind is stored as the first character of its name. */
  public enum Kind {
    SNAPSHOT,
    /** The user's position, and each query's definition, last sequence number and safe region. */
    VIEW,
    RESULT,
    /** A page of sharded places, which is binary instead of JSON. */
    PAGE,
    /** The whole reply to a request for a list or for a queries record. */
    DOCUMENT,
    /** Following starts anew, so earlier results of the user may not have been copied here. */
    LAPSE
  }

  public byte[] encode() {
    return BinaryWriter.value().tag(kind.name().charAt(0)).int64(request).rest(json).toArray();
  }

  /** Returns empty unless the value is a view record in a format that this release reads. */
  public static Optional<ViewRecord> decode(byte @Nullable [] value) {
    if (value == null || value.length < HEADER_BYTES || !StoredFormat.isReadable(value)) {
      return Optional.empty();
    }
    BinaryReader in = BinaryReader.value(value);
    int code = in.tag();
    return Stream.of(Kind.values())
        .filter(kind -> kind.name().charAt(0) == code)
        .findFirst()
        .map(kind -> new ViewRecord(kind, in.int64(), in.rest()));
  }
}
