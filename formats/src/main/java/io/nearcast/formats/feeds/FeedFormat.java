package io.nearcast.formats.feeds;

import io.nearcast.engine.Position;
import io.nearcast.engine.source.Headings;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.Json;
import io.nearcast.formats.Limits;
import io.nearcast.formats.PlaceCodec;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.PositionCodec;
import io.nearcast.formats.PositionDecoder;
import io.nearcast.formats.RecordItems;
import io.nearcast.formats.RecordMapper;
import io.nearcast.formats.RecordParser;
import io.nearcast.formats.StandardNames;
import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.fields.Role;
import io.nearcast.formats.wire.Unwrapper;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The formats that an input topic can have. Each one creates the decoders for its records. */
public enum FeedFormat {
  /** Nearcast's own records, or with {@code --field} any other JSON. */
  JSON,
  TRACCAR,
  OWNTRACKS,
  GTFS_RT,
  GEOJSON,
  /** For places only. */
  DEBEZIUM;

  public Unwrapper.Content content() {
    return this == GTFS_RT
        ? Unwrapper.Content.PROTOBUF
        : this == OWNTRACKS ? Unwrapper.Content.MQTT : Unwrapper.Content.JSON;
  }

  private List<FeedItem> decodeItems(Ids.@Nullable Key key, byte[] value, Metric metric) {
    Limits.checkRecord(value);
    return switch (this) {
      case JSON -> FeedItem.objects(value).stream().map(record -> plain(record, metric)).toList();
      case TRACCAR -> FeedItem.objects(value).stream().map(TrackerFormats::traccar).toList();
      case OWNTRACKS ->
          FeedItem.objects(value).stream()
              .map(message -> TrackerFormats.ownTracks(message, /* hasKey= */ key != null))
              .toList();
      case GTFS_RT -> GtfsRealtime.vehicles(value);
      case GEOJSON -> FeedItem.objects(value).stream().flatMap(FeedFormat::features).toList();
      case DEBEZIUM -> throw new IllegalStateException("Debezium has a decoder of its own");
    };
  }

  private static FeedItem plain(Map<String, @Nullable Object> record, Metric metric) {
    return new FeedItem(record, StandardNames.restore(record, metric));
  }

  private static Stream<FeedItem> features(Map<String, @Nullable Object> object) {
    if ("FeatureCollection".equals(object.get("type"))) {
      return Json.asList("features", object.get("features")).stream()
          .flatMap(item -> features(Json.asObject("a feature", item)));
    }
    Map<String, @Nullable Object> record =
        object.containsKey("coordinates")
            ? Json.object("geometry", object)
            : new LinkedHashMap<>(object);
    record.putAll(
        Json.object(
            "id",
            FeedItem.first(object, "id", "/properties/id"),
            "time",
            FeedItem.first(object, "time", "/properties/time", "/properties/timestamp")));
    return Stream.of(new FeedItem(object, record));
  }

  public PositionDecoder positions(ValidationRules rules, FieldChoices fields) {
    FieldMapping mapping = new FieldMapping(fields, "positions", rules.metric());

    if (this == JSON && mapping.isEmpty()) {
      return new PositionCodec(rules);
    }
    RecordMapper mapper = mapper(rules, mapping);
    return (key, value, timestamp, now, sink) ->
        RecordItems.inOrderOf(
            Position::time,
            positionItems(key, value, rules.metric()),
            item ->
                position(mapper, mapping.apply(checkAccuracy(item, rules)), key, timestamp, now),
            sink);
  }

  /** Returns a decoder for users that are places too. Their other fields become properties. */
  public UserPlaceDecoder usersAsPlaces(ValidationRules rules, FieldChoices fields) {
    FieldMapping mapping = new FieldMapping(fields, "positions", rules.metric());
    RecordMapper mapper = mapper(rules, mapping);
    return (key, value, timestamp, now, sink) ->
        RecordItems.inOrderOf(
            PlaceRecord::time,
            positionItems(key, value, rules.metric()),
            item -> {
              Map<String, @Nullable Object> record = mapping.apply(checkAccuracy(item, rules));
              record.remove("deleted"); // Only a null value makes a user leave.
              Position at = position(mapper, record, key, timestamp, now);
              return mapper.place(at.user(), record).withTime(at.time());
            },
            sink);
  }

  private FeedItem checkAccuracy(FeedItem item, ValidationRules rules) {
    Object accuracy =
        switch (this) {
          case TRACCAR ->
              FeedItem.first(item.original(), "/position/accuracy", ValidationRules.ACCURACY);
          case OWNTRACKS -> item.original().get("acc");
          default ->
              FeedItem.first(
                  this == JSON ? item.record() : item.original(),
                  ValidationRules.ACCURACY,
                  "/properties/accuracy");
        };
    rules.checkAccuracy(ValidationRules.accuracyOf(accuracy));
    return item;
  }

  private List<FeedItem> positionItems(Ids.@Nullable Key key, byte[] value, Metric metric) {
    return decodeItems(key, value, metric).stream()
        .filter(item -> this != GTFS_RT || !RecordMapper.isDeleted(item.record()))
        .toList();
  }

  private static Position position(
      RecordMapper mapper,
      Map<String, @Nullable Object> record,
      Ids.@Nullable Key key,
      long timestamp,
      long now) {
    Point at = mapper.point(record);
    convertSeconds(record, timestamp);
    long time = mapper.time(record) == Times.NONE ? timestamp : mapper.time(record);
    mapper.rules().checkTime(time, now);
    String id = mapper.id(record);
    return new Position(
        id == null ? Ids.of(key) : id,
        at.x(),
        at.y(),
        time,
        Headings.of(FeedItem.first(record, Headings.PROPERTY, "/properties/heading")));
  }

  private static void convertSeconds(Map<String, @Nullable Object> record, long timestamp) {
    record.computeIfPresent("time", (name, time) -> Times.secondsToMillis(time, timestamp));
  }

  /** Nearcast's own times are in milliseconds. In other feeds, a number's size gives its unit. */
  private RecordMapper mapper(ValidationRules rules, FieldMapping mapping) {
    return RecordMapper.own(rules, this == JSON && mapping.isEmpty() ? Times.OWN : Times.ANY_UNIT);
  }

  /** Returns a decoder for the places topic, where the key of a one-place record is its id. */
  public PlaceDecoder places(ValidationRules rules, FieldChoices fields) {
    return places(rules, fields, /* keyIsId= */ true);
  }

  /** Returns a decoder for other topics, where the key is the id only if the value has none. */
  public PlaceDecoder placesByOwnIds(ValidationRules rules, FieldChoices fields) {
    return places(rules, fields, /* keyIsId= */ false);
  }

  private PlaceDecoder places(ValidationRules rules, FieldChoices fields, boolean keyIsId) {
    FieldMapping mapping = new FieldMapping(fields, "places", rules.metric());
    RecordMapper mapper = mapper(rules, mapping);
    if (this == DEBEZIUM) {
      return rows(mapper, fields);
    }
    RecordParser records = new RecordParser();
    PlaceCodec own = this == JSON && mapping.isEmpty() ? new PlaceCodec(rules) : null;
    return (key, value, timestamp, sink) -> {
      if (value == null) {
        sink.accept(new PlaceRecord(Ids.of(key), null, Times.NONE));
        return;
      }
      PlaceRecord decoded = own == null ? null : own.decode(key, value, timestamp, keyIsId);
      if (decoded != null) {
        sink.accept(decoded);
        return;
      }
      Map<String, @Nullable Object> one = this == JSON ? records.readObject(value) : null;
      List<FeedItem> items =
          one == null
              ? decodeItems(key, value, rules.metric())
              : List.of(plain(one, rules.metric()));
      if (this == JSON && !keyIsId && items.size() == 1) {
        items = Objects.requireNonNullElse(Gbfs.items(items.get(0).original()), items);
      }
      // Where a record is one place, its key is the identity, so that a tombstone can delete it.
      boolean keyed =
          keyIsId
              && key != null
              && (this == JSON
                  || (this == GEOJSON
                      && items.size() == 1
                      && items.get(0).original().equals(Json.parse(value))));
      if (keyIsId && this == JSON && items.size() != 1) {
        throw BadRecord.malformed(
            "a record must hold one place, since its key is the place's identity");
      }
      RecordItems.each(
          items,
          item -> {
            Map<String, @Nullable Object> record = mapping.apply(item);
            convertSeconds(record, timestamp);
            String id = keyed ? null : mapper.id(record);
            PlaceRecord place = mapper.place(id == null ? Ids.of(key) : id, record);
            rules.checkTime(place.time(), timestamp);
            return this == GTFS_RT ? place.withAlias(GtfsRealtime.alias(item)) : place;
          },
          sink);
    };
  }

  /** Returns a decoder for Debezium rows. The id is the primary key, which is the record's key. */
  private static PlaceDecoder rows(RecordMapper mapper, FieldChoices fields) {
    Metric metric = mapper.rules().metric();
    Debezium debezium = new Debezium(metric, fields.forScope("places"));
    FieldMapping others =
        new FieldMapping(fields, "places", Set.of(Role.ID, Role.TIME, Role.DATE), metric);
    return (key, value, timestamp, sink) -> {
      if (value == null) {
        sink.accept(new PlaceRecord(Ids.of(key), null, Times.NONE));
        return;
      }
      Limits.checkRecord(value);
      FeedItem item = debezium.change(value);
      Map<String, @Nullable Object> record = others.apply(item);
      if (RecordMapper.isDeleted(record) && !record.containsKey(Debezium.NULL_LOCATION)) {
        record.remove("time"); // A deleted row has its old time, or a filler such as 1970.
      }
      convertSeconds(record, timestamp);
      String id = key == null ? mapper.id(record) : null;
      PlaceRecord place = mapper.place(id == null ? Ids.of(key) : id, record);
      mapper.rules().checkTime(place.time(), timestamp);
      sink.accept(record.containsKey(Debezium.NULL_LOCATION) ? place.withNullLocation() : place);
      if (item.remark() != null) {
        // The change was applied. Throwing only reports the problem.
        throw new BadRecord(BadRecord.Kind.MISSING_FIELD, item.remark());
      }
    };
  }
}
