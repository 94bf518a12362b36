package io.nearcast.app.http;

import io.javalin.http.Context;
import io.nearcast.app.access.HttpError;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Geometries;
import io.nearcast.formats.Json;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Answers {@code GET /places/{id}} with the place's location and properties. */
final class PlaceRoute {
  private PlaceRoute() {}

  static void answer(Context request, Backend backend) {
    String id = HttpServer.pathId(request);
    Optional<Place> found = backend.places.get(id);
    Place place =
        found.orElseThrow(() -> new HttpError(404, "there is no place " + BadRecord.quote(id)));
    HttpServer.json(request, toJson(place, backend.metric()));
  }

  static Map<String, @Nullable Object> toJson(Place place, Metric metric) {
    Map<String, @Nullable Object> json =
        Geometries.putLocation(Json.object("id", place.id()), metric, place);
    json.put("properties", place.properties());
    return json;
  }
}
