package io.nearcast.formats.feeds;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnknownFieldSet;
import io.nearcast.engine.source.Headings;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.Json;
import io.nearcast.formats.RecordMapper;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the vehicle positions of a GTFS Realtime FeedMessage, and ignores trip updates and alerts.
 *
 * <p>Fields are read by their numbers in gtfs-realtime.proto, because the published Java bindings
 * are generated code that protobuf itself flags as open to denial of service.
 */
final class GtfsRealtime {
  private GtfsRealtime() {}

  /** A protobuf message. If a field occurs twice, the last value counts. */
  private record Message(UnknownFieldSet fields) {
    static Message parse(ByteString bytes) {
      try {
        return new Message(UnknownFieldSet.parseFrom(bytes));
      } catch (InvalidProtocolBufferException e) {
        throw BadRecord.malformed("not a GTFS Realtime FeedMessage in protobuf: " + e.getMessage());
      }
    }

    Message message(int number) {
      return parse(
          Objects.requireNonNullElse(
              last(fields.getField(number).getLengthDelimitedList()), ByteString.EMPTY));
    }

    @Nullable String text(int number) {
      ByteString bytes = last(fields.getField(number).getLengthDelimitedList());
      return bytes == null || bytes.isEmpty() ? null : bytes.toStringUtf8();
    }

    /** Returns an integer field, or null if it is missing or 0, as an unset time or flag is. */
    @Nullable Long nonZero(int number) {
      Long value = last(fields.getField(number).getVarintList());
      return value == null || value == 0 ? null : value;
    }

    /** Returns a float field as its producer meant it: 30.2672, not 30.267200469970703. */
    @Nullable Double decimal(int number) {
      Integer bits = last(fields.getField(number).getFixed32List());
      return bits == null ? null : Double.valueOf(Float.toString(Float.intBitsToFloat(bits)));
    }

    private static <T> @Nullable T last(List<T> values) {
      return values.isEmpty() ? null : values.get(values.size() - 1);
    }
  }

  /**
   * Returns the feed entity's id, as a second name for the place, by which a deletion that has no
   * vehicle id finds it. Returns null for a deletion that has a vehicle id.
   */
  static @Nullable String alias(FeedItem item) {
    Object entity = item.original().get("entity_id");
    boolean named =
        RecordMapper.isDeleted(item.record()) && item.original().containsKey("vehicle_id");
    return named || entity == null ? null : Ids.of("the entity's id", entity);
  }

  static List<FeedItem> vehicles(byte[] value) {
    Message feed = Message.parse(ByteString.copyFrom(value));
    Message header = feed.message(1);
    if (header.text(1 /* gtfs_realtime_version */) == null) {
      throw BadRecord.malformed("not a GTFS Realtime FeedMessage: it has no header with a version");
    }
    return feed.fields().getField(2 /* entity */).getLengthDelimitedList().stream()
        .flatMap(entity -> toItem(Message.parse(entity), header.nonZero(3)))
        .toList();
  }

  private static Stream<FeedItem> toItem(Message entity, @Nullable Long feedSeconds) {
    boolean deleted = entity.nonZero(2) != null;
    Message vehicle = entity.message(4);
    if (!deleted && !vehicle.fields().hasField(2 /* position */)) {
      return Stream.empty();
    }
    Message trip = vehicle.message(1);
    Message position = vehicle.message(2);
    Message descriptor = vehicle.message(8);
    Long seconds = vehicle.nonZero(5);
    Map<String, @Nullable Object> properties =
        Json.object(
            "entity_id",
            entity.text(1),
            "vehicle_id",
            descriptor.text(1),
            "label",
            descriptor.text(2),
            "route_id",
            trip.text(5),
            "trip_id",
            trip.text(1),
            "stop_id",
            vehicle.text(7));
    return Stream.of(
        new FeedItem(
            properties,
            Json.object(
                "id",
                FeedItem.first(properties, "vehicle_id", "entity_id"),
                "lat",
                position.decimal(1),
                "lon",
                position.decimal(2),
                Headings.PROPERTY,
                position.decimal(3),
                "time",
                seconds == null ? feedSeconds : seconds,
                "deleted",
                deleted ? true : null,
                "properties",
                properties)));
  }
}
