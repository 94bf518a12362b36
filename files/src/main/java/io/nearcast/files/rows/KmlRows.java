package io.nearcast.files.rows;

import static io.nearcast.files.rows.JsonDialects.geoJson;

import io.nearcast.files.input.Input;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import io.nearcast.formats.fields.RowKind;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.stream.XMLStreamException;
import org.jspecify.annotations.Nullable;

/**
 * Reads KML. Each placemark becomes a GeoJSON Feature, whose properties are its name, folder and
 * extended data. When positions are read, each point of a track becomes a row.
 */
final class KmlRows implements RowSource {
  private final Input input;
  private final RowKind kind;

  KmlRows(Input input, RowKind kind) {
    this.input = input;
    this.kind = kind;
  }

  @Override
  public String format() {
    return "KML";
  }

  @Override
  public void read(Predicate<Row> sink) throws IOException {
    Xml.read(input, xml -> readAll(xml, sink));
  }

  private boolean readAll(Xml xml, Predicate<Row> sink) throws XMLStreamException {
    Deque<String> folders = new ArrayDeque<>();
    boolean linked = false;
    long placemarks = 0;
    while (xml.nextTag()) {
      long line = xml.line();
      String name = xml.name();
      if (name.equals("Folder") && xml.isStart()) {
        folders.push("");
      } else if (name.equals("Folder")) {
        folders.pop();
      } else if (name.equals("Placemark")) {
        placemarks++;
        if (!rows(xml.readElement(), line, folders.peek()).allMatch(sink)) {
          return false;
        }
      } else if (xml.isStart() && !name.equals("Document")) {
        String text = xml.readElement().text();
        linked |= name.equals("NetworkLink");
        if (name.equals("name") && "".equals(folders.peek())) {
          folders.pop();
          folders.push(text);
        }
      }
    }
    if (linked && placemarks == 0) {
      throw new UnusableInput(
          input.name + ": this KML only links to its data; export it again with the data in it");
    }
    return true;
  }

  private Stream<Row> rows(Xml.Element placemark, long line, @Nullable String folder) {
    List<Xml.Element> tracks = placemark.descendants("Track").toList();
    if (kind.scope().equals("positions") && !tracks.isEmpty()) {
      return tracks.stream().flatMap(track -> trackRows(track, placemark.textOf("name"), line));
    }
    Map<String, @Nullable Object> properties =
        Json.object(
            "name",
            placemark.textOf("name"),
            "description",
            placemark.textOf("description"),
            "folder",
            "".equals(folder) ? null : folder);
    placemark.descendants("Data").forEach(data -> put(properties, data, data.textOf("value")));
    placemark.descendants("SimpleData").forEach(data -> put(properties, data, data.text()));
    String id = kind == RowKind.POSITIONS ? null : placemark.attributes().get("id");
    String time =
        placemark
            .childrenNamed("TimeStamp")
            .map(stamp -> stamp.textOf("when"))
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
    Map<String, @Nullable Object> feature =
        Json.object("type", "Feature", "id", id, "time", time, "properties", properties);
    feature.put("geometry", geometries(placemark).findFirst().orElse(null));
    return Stream.of(Row.of(line, feature));
  }

  private static void put(
      Map<String, @Nullable Object> properties, Xml.Element data, @Nullable String value) {
    if (value != null && !value.isEmpty()) {
      properties.put(data.attributes().getOrDefault("name", "data"), value);
    }
  }

  private static Stream<Row> trackRows(Xml.Element track, @Nullable String name, long line) {
    List<Xml.Element> times = track.childrenNamed("when").toList();
    List<List<String>> points = trackPoints(track);
    if (times.size() != points.size()) {
      return Stream.of(
          Row.bad(
              line,
              new BadRecord(
                  BadRecord.Kind.MALFORMED,
                  "the track has " + times.size() + " times for " + points.size() + " points")));
    }
    return IntStream.range(0, times.size())
        .mapToObj(i -> new Row(line, i + 1L, fix(name, times.get(i).text(), points.get(i)), null));
  }

  private static Map<String, @Nullable Object> fix(
      @Nullable String track, String time, List<String> point) {
    return Json.object(
        "type", "Feature", "track", track, "time", time, "geometry", geoJson("Point", point));
  }

  private static List<List<String>> trackPoints(Xml.Element track) {
    return track
        .childrenNamed("coord")
        .map(point -> List.of(point.text().split("[\\s,]+", -1)))
        .toList();
  }

  private static Stream<Map<String, @Nullable Object>> geometries(Xml.Element parent) {
    return parent.children().stream().flatMap(child -> Stream.ofNullable(geometry(child)));
  }

  private static @Nullable Map<String, @Nullable Object> geometry(Xml.Element element) {
    return switch (element.name()) {
      case "Point" -> geoJson("Point", vertices(element).get(0));
      case "LineString", "LinearRing" -> geoJson("LineString", vertices(element));
      case "Track" -> geoJson("LineString", trackPoints(element));
      case "Polygon" ->
          geoJson(
              "Polygon",
              Stream.concat(
                      element.childrenNamed("outerBoundaryIs"),
                      element.childrenNamed("innerBoundaryIs"))
                  .flatMap(boundary -> boundary.childrenNamed("LinearRing"))
                  .map(KmlRows::vertices)
                  .toList());
      case "MultiGeometry", "MultiTrack" -> {
        List<Map<String, @Nullable Object>> members = geometries(element).toList();
        yield members.size() == 1
            ? members.get(0)
            : Json.object("type", "GeometryCollection", "geometries", members);
      }
      default -> null;
    };
  }

  /** Returns at least one vertex, maybe empty. Allows spaces at commas, which KML forbids. */
  private static List<List<String>> vertices(Xml.Element element) {
    String text =
        Objects.toString(element.textOf("coordinates"), "")
            .replaceAll("\\s++", " ")
            .replaceAll(" ?, ?", ",");
    return Stream.of(text.split(" ", -1)).map(vertex -> List.of(vertex.split(",", -1))).toList();
  }
}
