package io.nearcast.topology.routing;

import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.StoredFormat;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A record of the internal views topic, which every instance reads. Through it any instance can
 * show a user that another one owns, and what it shows has been committed.
 *
 * <p>A request is answered by a SNAPSHOT for each query and then a VIEW, all with its number. While
 * a user is followed, each of its results is copied here too, in order with those answers.
 *
 * @param request 0 for what no request asked for
 * @param json a result, or a state; empty for a user without a position
 */
@SuppressWarnings("ArrayRecordComponent") // The bytes are passed on, never compared.
public record ViewRecord(Kind kind, long request, byte[] json) {
  private static final int HEAD = 2 + Long.BYTES;

  /** Stored as the first letter of the name. */
  public enum Kind {
    SNAPSHOT,
    /** The user's position, and each query's definition, seq and region. */
    VIEW,
    RESULT,
    /** Not JSON, but a page of sharded places. */
    PAGE,
    /** Following had lapsed, so results before this record may have gone uncopied. */
    LAPSE
  }

  public byte[] encode() {
    return BinaryWriter.value().tag(kind.name().charAt(0)).fixed(request).rest(json).toArray();
  }

  /** Absent for anything but a record of a format version that this release reads. */
  public static Optional<ViewRecord> decode(byte @Nullable [] value) {
    if (value == null || value.length < HEAD || !StoredFormat.isReadable(value)) {
      return Optional.empty();
    }
    BinaryReader in = BinaryReader.value(value);
    int letter = in.tag();
    return Stream.of(Kind.values())
        .filter(kind -> kind.name().charAt(0) == letter)
        .findFirst()
        .map(kind -> new ViewRecord(kind, in.fixed(), in.rest()));
  }
}
