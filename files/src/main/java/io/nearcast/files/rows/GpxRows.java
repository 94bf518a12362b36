package io.nearcast.files.rows;

import io.nearcast.files.input.Input;
import io.nearcast.formats.fields.RowKind;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads GPX 1.0 and 1.1: waypoints as places, and track and route points as positions. */
final class GpxRows implements RowSource {
  private static final Set<String> KEPT =
      Set.of("time", "name", "desc", "cmt", "sym", "type", "ele");

  private final Input input;
  private final Set<String> wanted;

  GpxRows(Input input, RowKind kind) {
    this.input = input;
    wanted =
        kind == RowKind.POSITIONS
            ? Set.of("trkpt", "rtept")
            : kind == RowKind.POINTS ? Set.of("wpt", "trkpt", "rtept") : Set.of("wpt");
  }

  @Override
  public String format() {
    return wanted.contains("wpt") ? "GPX waypoints" : "GPX tracks and routes";
  }

  @Override
  public void read(Predicate<Row> sink) throws IOException {
    Xml.read(
        input,
        xml -> {
          boolean more = true;
          while (more && xml.nextStartTag()) {
            more =
                !wanted.contains(xml.name())
                    || sink.test(Row.of(xml.line(), point(xml.readElement())));
          }
          return more;
        });
  }

  private static Map<String, @Nullable Object> point(Xml.Element point) {
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    values.put("lat", point.attributes().get("lat"));
    values.put("lon", point.attributes().get("lon"));
    for (Xml.Element child : point.children()) {
      if (KEPT.contains(child.name()) && !child.text().isEmpty()) {
        values.put(child.name(), child.text());
      }
    }
    return values;
  }
}
