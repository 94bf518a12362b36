package io.nearcast.formats;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.io.SerializedString;
import io.nearcast.engine.Result;
import io.nearcast.index.Internal;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Encodes and decodes the JSON of the results topic. An instance is not thread-safe. */
public final class ResultCodec {
  private static final SerializedString USER = new SerializedString("user");
  private static final SerializedString QUERY = new SerializedString("query");
  private static final SerializedString SEQ = new SerializedString("seq");
  private static final SerializedString TYPE = new SerializedString("type");
  private static final SerializedString TIME = new SerializedString("time");
  private static final SerializedString ADDED = new SerializedString("added");
  private static final SerializedString REMOVED = new SerializedString("removed");
  private static final SerializedString UPDATED = new SerializedString("updated");
  private static final SerializedString ORDER = new SerializedString("order");
  private static final SerializedString ID = new SerializedString("id");
  private static final SerializedString LAT = new SerializedString("lat");
  private static final SerializedString LON = new SerializedString("lon");
  private static final SerializedString X = new SerializedString("x");
  private static final SerializedString Y = new SerializedString("y");
  private static final SerializedString DISTANCE = new SerializedString("distance");
  private static final SerializedString SECONDS = new SerializedString("seconds");
  private static final SerializedString PROPERTIES = new SerializedString("properties");

  private final boolean geo;
  private final ByteArrayOutputStream buffer = new ByteArrayOutputStream(1024);
  private final JsonGenerator json;

  /** An encoder that names coordinates as the metric does. */
  public ResultCodec(Metric metric) {
    geo = metric == Metric.GEO;
    try {
      json = Json.FACTORY.createGenerator(buffer);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * One result as UTF-8 JSON. If it would not fit in a Kafka record, the places' properties are
   * left out, and {@code "propertiesOmitted":true} says so.
   */
  public byte[] encode(Result result) {
    try {
      write(result, /* withProperties= */ true);
      if (buffer.size() > Limits.RECORD_BYTES) {
        buffer.reset();
        write(result, /* withProperties= */ false);
      }
      return take();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Encodes one entry of {@code added}. {@code from}, if given, names the point searched from. */
  @Internal
  public byte[] encode(Neighbour neighbour, @Nullable String from) {
    try {
      json.writeStartObject();
      if (from != null) {
        json.writeStringField("from", from);
      }
      writeFields(neighbour, /* withProperties= */ true);
      json.writeEndObject();
      return take();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private byte[] take() throws IOException {
    json.flush();
    byte[] bytes = buffer.toByteArray();
    buffer.reset();
    return bytes;
  }

  private void write(Result result, boolean withProperties) throws IOException {
    json.writeStartObject();
    json.writeFieldName(USER);
    json.writeString(result.user());
    json.writeFieldName(QUERY);
    json.writeString(result.query());
    json.writeFieldName(SEQ);
    json.writeNumber(result.seq());
    json.writeFieldName(TYPE);
    json.writeString(result.type().toString());
    json.writeFieldName(TIME);
    json.writeNumber(result.time());
    writeNeighbours(ADDED, result.added(), withProperties);
    writeIds(REMOVED, result.removed());
    writeNeighbours(UPDATED, result.updated(), withProperties);
    if (result.order() != null) {
      writeIds(ORDER, result.order());
    }
    if (!withProperties) {
      json.writeBooleanField("propertiesOmitted", true);
    }
    json.writeEndObject();
    json.flush();
  }

  private void writeIds(SerializedString name, List<String> ids) throws IOException {
    json.writeFieldName(name);
    json.writeStartArray();
    for (String id : ids) {
      json.writeString(id);
    }
    json.writeEndArray();
  }

  private void writeNeighbours(
      SerializedString name, List<Neighbour> neighbours, boolean withProperties)
      throws IOException {
    json.writeFieldName(name);
    json.writeStartArray();
    for (Neighbour neighbour : neighbours) {
      json.writeStartObject();
      // An oversized result is rewritten without properties, so stop adding them to the buffer.
      writeFields(neighbour, withProperties && buffer.size() <= Limits.RECORD_BYTES);
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  private void writeFields(Neighbour neighbour, boolean withProperties) throws IOException {
    json.writeFieldName(ID);
    json.writeString(neighbour.id());
    json.writeFieldName(geo ? LAT : X);
    json.writeNumber(geo ? neighbour.at().y() : neighbour.at().x());
    json.writeFieldName(geo ? LON : Y);
    json.writeNumber(geo ? neighbour.at().x() : neighbour.at().y());
    json.writeFieldName(DISTANCE);
    json.writeNumber(geo ? Math.rint(neighbour.distance() * 100) / 100 : neighbour.distance());
    if (neighbour.isTrip()) { // Only a query by road has travel times.
      json.writeFieldName(SECONDS);
      json.writeNumber(neighbour.seconds());
    }
    if (withProperties) {
      json.writeFieldName(PROPERTIES);
      Json.write(json, neighbour.place().properties());
    }
  }

  /**
   * Reads a record of the results topic, under any metric. A shape comes back as its nearest point.
   *
   * @throws IllegalArgumentException if the bytes are not a result
   */
  public static Result decode(byte[] record) {
    try {
      Map<String, @Nullable Object> fields = Json.asObject("the record", Json.parseOwn(record));
      return new Result(
          Ids.of("user", fields.get("user")),
          Ids.of("query", fields.get("query")),
          Json.number(fields, "seq").longValue(),
          Result.Type.valueOf(Ids.of("type", fields.get("type")).toUpperCase(Locale.ROOT)),
          Json.number(fields, "time").longValue(),
          neighbours(fields, "added"),
          ids(fields, "removed"),
          neighbours(fields, "updated"),
          fields.get("order") == null ? null : ids(fields, "order"));
    } catch (BadRecord e) {
      throw new IllegalArgumentException("not a result: " + e.reason(), e);
    }
  }

  private static List<String> ids(Map<String, @Nullable Object> fields, String name) {
    return Json.asList(name, fields.get(name)).stream().map(id -> Ids.of(name, id)).toList();
  }

  private static List<Neighbour> neighbours(Map<String, @Nullable Object> fields, String name) {
    List<Neighbour> neighbours = new ArrayList<>();
    for (Object item : Json.asList(name, fields.get(name))) {
      Map<String, @Nullable Object> one = Json.asObject(name, item);
      boolean geo = one.containsKey("lat");
      Point at =
          new Point(
              Json.number(one, geo ? "lon" : "x").doubleValue(),
              Json.number(one, geo ? "lat" : "y").doubleValue());
      Map<String, @Nullable Object> properties =
          one.get("properties") == null
              ? Map.of()
              : Json.asObject("properties", one.get("properties"));
      neighbours.add(
          new Neighbour(
              Place.of(Ids.of("id", one.get("id")), at, properties),
              at,
              Json.number(one, "distance").doubleValue(),
              one.get("seconds") == null ? Double.NaN : Json.number(one, "seconds").doubleValue()));
    }
    return Collections.unmodifiableList(neighbours);
  }
}
