package io.nearcast.app.http;

import static java.util.Objects.requireNonNull;

import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.nearcast.app.search.SearchRequest;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Where;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Coordinates;
import io.nearcast.formats.Geometries;
import io.nearcast.formats.Json;
import io.nearcast.index.Box;
import io.nearcast.index.Place;
import io.nearcast.index.search.MapOverview;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Serves the live map's files and data. The routes under /map/ are not a stable API. */
final class MapRoutes {
  private static final String CLIENT = "/nearcast.js";
  private static final int MAX_PLACES = 3000;
  private static final int MAX_USERS = 2000;
  private static final int MAX_CELLS = 1500;
  private static final int MAX_SHAPE_VERTICES = 30_000;
  private static final String LEAFLET = "/META-INF/resources/webjars/leaflet/1.9.4/dist/";
  private static final Map<String, String> TYPES =
      Map.of(
          "html",
          "text/html",
          "css",
          "text/css",
          "js",
          "text/javascript",
          "json",
          "application/json",
          "svg",
          "image/svg+xml");

  /** Maps URL paths to classpath resources. These files hold no data and need no token. */
  static final Map<String, String> FILES = files();

  private final Supplier<Backend> backend;
  private final Health health;
  private final @Nullable Map<String, String> tiles; // The base map's "url" and "credit".

  MapRoutes(Supplier<Backend> backend, Health health, @Nullable Map<String, String> tiles) {
    this.backend = backend;
    this.health = health;
    this.tiles = tiles;
  }

  private static Map<String, String> files() {
    Map<String, String> files = new HashMap<>();
    files.put("/", "/web/index.html");
    files.put("/openapi.json", "/web/openapi.json");
    files.put("/asyncapi.json", "/web/asyncapi.json");
    files.put(CLIENT, "/web/nearcast.js");
    Stream.of(
            "map.css",
            "main.js",
            "api.js",
            "scene.js",
            "painter.js",
            "panel.js",
            "region.js",
            "selection.js",
            "trips.js",
            "zones.js",
            "icon.svg")
        .forEach(name -> files.put("/assets/" + name, "/web/" + name));
    Stream.of("leaflet.js", "leaflet.css")
        .forEach(name -> files.put("/assets/" + name, LEAFLET + name));
    return Map.copyOf(files);
  }

  void addTo(RoutesConfig routes) {
    FILES.forEach((path, resource) -> routes.get(path, request -> file(request, resource)));
    routes.get("/map/start", this::start);
    routes.get("/map/view", this::view);
    RoadRoutes.addTo(routes, backend);
  }

  private void file(Context request, String resource) {
    if (request.path().equals(CLIENT)) { // Other sites need CORS to import the module.
      request.header("Access-Control-Allow-Origin", "*");
    }
    request
        .contentType(
            TYPES.get(resource.substring(resource.lastIndexOf('.') + 1)) + "; charset=utf-8")
        .header(
            "Content-Security-Policy",
            "default-src 'self'; img-src 'self' data:"
                + (tiles == null ? "" : " http: https:")
                + "; frame-ancestors 'none'; base-uri 'none'")
        .result(requireNonNull(MapRoutes.class.getResourceAsStream(resource), resource));
  }

  private void start(Context request) {
    Backend current = backend.get();
    Backend.DemoScene scene = current.scene;
    Box focus = scene.focus();
    if (focus == null) {
      Places places = current.nearcast.places();
      focus = places.read(index -> Optional.ofNullable(MapOverview.bounds(index))).orElse(null);
    }
    HttpServer.json(
        request,
        Json.object(
            "metric",
            current.metric(),
            "tiles",
            tiles,
            "focus",
            focus == null ? null : corners(focus),
            "roads",
            RoadRoutes.flat(scene.roads()),
            "network",
            current.settings.network() != null));
  }

  private static List<Double> corners(Box box) {
    return List.of(box.minX(), box.minY(), box.maxX(), box.maxY());
  }

  static Box box(Context request) {
    double[] edges =
        Stream.of("west", "south", "east", "north")
            .mapToDouble(
                side -> Coordinates.parse(side, request.queryParam(side), /* hemispheres= */ ""))
            .toArray();
    return new Box(edges[0], edges[1], edges[2], edges[3]);
  }

  private void view(Context request) {
    Backend current = backend.get();
    Box view = box(request);
    Places places = current.nearcast.places();
    MapOverview.Sample sample = current.places.sample(view, MAX_PLACES);
    List<MapOverview.Cell> treeNodes =
        "true".equals(request.queryParam("tree"))
            ? places.read(index -> MapOverview.cells(index, view, MAX_CELLS))
            : List.of();
    List<Position> users =
        current.mapPositions.positions().stream()
            .filter(at -> view.meets(new Box(at.x(), at.y(), at.x(), at.y())))
            .toList();
    int[] verticesSent = {0};
    Predicate<Place> wanted = wanted(request.queryParam("where"));
    HttpServer.json(
        request,
        Json.object(
            "places",
            sample.places().stream().map(place -> toJson(place, wanted, verticesSent)).toList(),
            "placesInView",
            sample.inView(),
            "users",
            users.stream()
                .limit(MAX_USERS)
                .map(at -> Json.object("id", at.user(), "x", at.x(), "y", at.y()))
                .toList(),
            "usersInView",
            users.size(),
            "cells",
            treeNodes.stream()
                .map(cell -> Json.object("box", corners(cell.box()), "depth", cell.depth()))
                .toList(),
            "figures",
            health.figures(),
            "trouble",
            health.notReadyReason().orElse(null)));
  }

  /** The chosen query's filter, by which the map greys out the other places. */
  private static Predicate<Place> wanted(@Nullable String where) {
    try {
      return where == null ? Where.ANY : SearchRequest.parseFilters("", List.of(where)).get(0);
    } catch (BadRecord | IllegalArgumentException e) {
      return Where.ANY; // A condition on the asking user has no meaning without one.
    }
  }

  /** Returns a place as the map's JSON. Once the vertex budget is spent, shapes become dots. */
  private static Map<String, @Nullable Object> toJson(
      Place place, Predicate<Place> wanted, int[] verticesSent) {
    Object name =
        place.properties().entrySet().stream()
            .filter(entry -> entry.getKey().matches("(?i)(\\w+_)?name"))
            .filter(entry -> entry.getValue() instanceof String)
            .findFirst()
            .map(Map.Entry::getValue)
            .orElse(null);
    Map<String, @Nullable Object> json =
        Json.object(
            "id",
            place.id(),
            "x",
            place.x(),
            "y",
            place.y(),
            "name",
            name,
            "unwanted",
            wanted.test(place) ? null : true);
    if (verticesSent[0] < MAX_SHAPE_VERTICES) {
      place
          .geometry()
          .filter(shape -> shape.getNumPoints() < MAX_SHAPE_VERTICES)
          .ifPresent(
              shape -> {
                verticesSent[0] += shape.getNumPoints();
                json.put("geometry", Geometries.toGeoJson(place));
              });
    }
    return json;
  }
}
