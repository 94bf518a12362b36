package io.nearcast.formats.feeds;

import io.nearcast.engine.Position;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.FieldChoices;
import io.nearcast.formats.FieldPath;
import io.nearcast.formats.Ids;
import io.nearcast.formats.Items;
import io.nearcast.formats.Json;
import io.nearcast.formats.Limits;
import io.nearcast.formats.PlaceDecoder;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.PositionCodec;
import io.nearcast.formats.PositionDecoder;
import io.nearcast.formats.RecordMapper;
import io.nearcast.formats.Role;
import io.nearcast.formats.Rules;
import io.nearcast.formats.Times;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the records of an input topic look like. */
public enum FeedFormat {
  /** Nearcast's own, or with {@code --field} any other JSON. */
  JSON,
  TRACCAR,
  OWNTRACKS,
  GTFS_RT,
  GEOJSON,
  /** For places only. */
  DEBEZIUM;

  private List<Report> reports(byte @Nullable [] key, byte[] value) {
    Limits.checkRecord(value);
    return switch (this) {
      case JSON ->
          Report.objects(value).stream().map(record -> new Report(record, record)).toList();
      case TRACCAR -> Report.objects(value).stream().map(Trackers::traccar).toList();
      case OWNTRACKS ->
          Report.objects(value).stream()
              .map(message -> Trackers.ownTracks(message, key != null))
              .toList();
      case GTFS_RT -> GtfsRealtime.vehicles(value);
      case GEOJSON -> Report.objects(value).stream().flatMap(FeedFormat::features).toList();
      case DEBEZIUM -> List.of(Debezium.change(value));
    };
  }

  private static Stream<Report> features(Map<String, @Nullable Object> object) {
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
            Report.first(object, "id", "/properties/id"),
            "time",
            Report.first(object, "time", "/properties/time", "/properties/timestamp")));
    return Stream.of(new Report(object, record));
  }

  public PositionDecoder positions(Rules rules, FieldChoices fields) {
    List<FieldChoices.Choice> choices = fields.forScope("positions");

    if (this == JSON && choices.isEmpty()) {
      return new PositionCodec(rules);
    }
    RecordMapper mapper = RecordMapper.own(rules, Times.FOREIGN);
    return (key, value, timestamp, now, sink) ->
        Items.each(
            reports(key, value).stream()
                .filter(report -> this != GTFS_RT || !RecordMapper.isDeleted(report.record()))
                .toList(),
            report -> {
              Map<String, @Nullable Object> record = choose(report, choices, rules.metric());
              Point at = mapper.point(record);
              long time = mapper.time(record) == Times.NONE ? timestamp : mapper.time(record);
              rules.checkTime(time, now);
              String id = mapper.id(record);
              return new Position(id == null ? Ids.ofKey(key) : id, at.x(), at.y(), time);
            },
            sink);
  }

  public PlaceDecoder places(Rules rules, FieldChoices fields) {
    List<FieldChoices.Choice> choices = fields.forScope("places");
    RecordMapper mapper =
        RecordMapper.own(rules, this == JSON && choices.isEmpty() ? Times.OWN : Times.FOREIGN);
    return (key, value, timestamp, sink) -> {
      if (value == null) {
        sink.accept(
            new PlaceRecord(
                this == DEBEZIUM ? Debezium.id(key) : Ids.ofKey(key), null, Times.NONE));
        return;
      }
      List<Report> reports = reports(key, value);
      // Where a record is one place, its key is the identity, so that a tombstone can delete it.
      boolean keyed =
          key != null
              && (this == JSON
                  || (this == GEOJSON
                      && reports.size() == 1
                      && reports.get(0).original().equals(Json.parse(value))));
      if (this == JSON && reports.size() != 1) {
        throw new BadRecord(
            BadRecord.Kind.MALFORMED,
            "a record must hold one place, since its key is the place's identity");
      }
      Items.each(
          reports,
          report -> {
            Map<String, @Nullable Object> record = choose(report, choices, rules.metric());
            String id =
                this == DEBEZIUM && key != null
                    ? Debezium.id(key)
                    : keyed ? null : mapper.id(record);
            PlaceRecord place = mapper.place(id == null ? Ids.ofKey(key) : id, record);
            rules.checkTime(place.time(), timestamp);
            return place;
          },
          sink);
    };
  }

  /** The report's record, with the fields that {@code --field} names put under our own names. */
  private static Map<String, @Nullable Object> choose(
      Report report, List<FieldChoices.Choice> choices, Metric metric) {
    if (report.noFix() != null) {
      throw new BadRecord(BadRecord.Kind.NO_FIX, report.noFix());
    }
    if (choices.isEmpty()) {
      return report.record();
    }
    Map<String, @Nullable Object> record = new LinkedHashMap<>(report.record());
    Map<Role, @Nullable Object> chosen = new EnumMap<>(Role.class);
    for (FieldChoices.Choice choice : choices) {
      Object value =
          choice.column().isEmpty() ? null : FieldPath.parse(choice.column()).in(report.original());
      if ((value != null || choice.column().isEmpty()) && !chosen.containsKey(choice.role())) {
        chosen.put(choice.role(), value);
        record.remove(choice.column());
      }
    }
    if (report.unlocated() && (chosen.get(Role.GEOMETRY) != null || chosen.get(Role.X) != null)) {
      record.remove("deleted");
    }
    Object date = chosen.remove(Role.DATE);
    if (chosen.get(Role.GEOMETRY) != null) {
      record.keySet().removeAll(List.of(Rules.xName(metric), Rules.yName(metric)));
    }
    chosen.forEach((role, value) -> record.put(role.fieldName(metric), value));
    if (date != null) {
      record.merge("time", date, (time, day) -> day + " " + time);
    }
    return record;
  }
}
