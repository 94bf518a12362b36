package io.nearcast.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.http.Context;
import io.nearcast.app.access.HttpError;
import io.nearcast.app.search.PropertyCheck;
import io.nearcast.app.search.SearchParameters;
import io.nearcast.app.search.SearchRequest;
import io.nearcast.formats.Coordinates;
import io.nearcast.formats.ResultCodec;
import io.nearcast.formats.ValidationRules;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Point;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Answers {@code GET /search}, a single search from a point that involves no user. */
final class SearchRoute {
  private static final int MAX_NEIGHBOURS = 10_000;

  private SearchRoute() {}

  static void answer(Context request, Backend backend) {
    Metric metric = backend.metric();
    Map<String, List<String>> parameters = new LinkedHashMap<>(request.queryParamMap());
    double y = coordinate(parameters, ValidationRules.yName(metric));
    double x = coordinate(parameters, ValidationRules.xName(metric));
    backend.settings.rules().checkRange(x, y);
    SearchRequest query = SearchParameters.read(parameters);
    List<Neighbour> found =
        query.travel() != null
            ? query.findTrips(backend.trips(), new Point(x, y))
            : backend.places.find(
                new Point(x, y), Math.min(query.count(), MAX_NEIGHBOURS + 1), query.search(metric));
    if (found.size() > MAX_NEIGHBOURS) {
      throw new HttpError(
          400,
          "more than "
              + MAX_NEIGHBOURS
              + " places match; ask for fewer, or page with min-distance");
    }
    if (found.isEmpty()) {
      for (String warning :
          backend.places.warnings(places -> PropertyCheck.warnings(query.filters(), places))) {
        request.res().addHeader("Nearcast-Warning", warning.replaceAll("[^ -~]", "?"));
      }
    }
    ResultCodec codec = new ResultCodec(metric);
    request
        .contentType("application/json")
        .result(
            found.stream()
                .map(neighbour -> new String(codec.encode(neighbour, null), UTF_8))
                .collect(Collectors.joining(",", "[", "]"))
                .getBytes(UTF_8));
  }

  private static double coordinate(Map<String, List<String>> parameters, String name) {
    List<String> values = parameters.remove(name);
    return Coordinates.parse(name, values == null ? null : values.get(0), /* hemispheres= */ "");
  }
}
