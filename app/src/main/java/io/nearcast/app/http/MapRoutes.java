package io.nearcast.app.http;

import static java.util.Objects.requireNonNull;

import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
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
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The live map's files, and the data that only it asks for. The routes under /map/ may change. */
final class MapRoutes {
  private static final String CLIENT = "/nearcast.js";
  private static final int MOST_PLACES = 3000;
  private static final int MOST_USERS = 2000;
  private static final int MOST_CELLS = 1500;
  private static final int MOST_SHAPE_VERTICES = 30_000;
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

  /** Path to resource. They hold no data, so they need no token. */
  static final Map<String, String> FILES = files();

  private final Supplier<Backend> backend;
  private final Health health;
  private final @Nullable Map<String, String> tiles;

  MapRoutes(Supplier<Backend> backend, Health health, @Nullable Map<String, String> tiles) {
    this.backend = backend;
    this.health = health;
    this.tiles = tiles;
  }

  private static Map<String, String> files() {
    Map<String, String> files =
        new HashMap<>(
            Map.of(
                "/",
                "/web/index.html",
                "/openapi.json",
                "/web/openapi.json",
                CLIENT,
                "/web/nearcast.js"));
    Stream.of(
            "map.css",
            "main.js",
            "api.js",
            "scene.js",
            "painter.js",
            "panel.js",
            "selection.js",
            "trips.js",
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
    if (request.path().equals(CLIENT)) { // A page can import a module from another site only so.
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
    Backend from = backend.get();
    Backend.DemoScene scenery = from.scenery;
    Box focus =
        scenery.focus() != null
            ? scenery.focus()
            : from.nearcast
                .places()
                .read(index -> Optional.ofNullable(MapOverview.bounds(index)))
                .orElse(null);
    HttpServer.json(
        request,
        Json.object(
            "metric",
            from.metric(),
            "tiles",
            tiles,
            "focus",
            focus == null ? null : corners(focus),
            "roads",
            RoadRoutes.flat(scenery.roads()),
            "network",
            from.settings.network() != null));
  }

  private static List<Double> corners(Box box) {
    return List.of(box.minX(), box.minY(), box.maxX(), box.maxY());
  }

  static Box box(Context request) {
    double[] n =
        Stream.of("west", "south", "east", "north")
            .mapToDouble(side -> Coordinates.parse(side, request.queryParam(side), ""))
            .toArray();
    return new Box(n[0], n[1], n[2], n[3]);
  }

  private void view(Context request) {
    Backend from = backend.get();
    Box view = box(request);
    Places places = from.nearcast.places();
    MapOverview.Sample sample = from.places.sample(view, MOST_PLACES);
    List<MapOverview.Cell> cells =
        "true".equals(request.queryParam("tree"))
            ? places.read(index -> MapOverview.cells(index, view, MOST_CELLS))
            : List.of();
    List<Position> users =
        from.tap.positions().stream()
            .filter(at -> view.meets(new Box(at.x(), at.y(), at.x(), at.y())))
            .toList();
    int[] vertices = {0};
    HttpServer.json(
        request,
        Json.object(
            "places", sample.places().stream().map(place -> drawn(place, vertices)).toList(),
            "placesInView", sample.inView(),
            "users",
                users.stream()
                    .limit(MOST_USERS)
                    .map(at -> Json.object("id", at.user(), "x", at.x(), "y", at.y()))
                    .toList(),
            "usersInView", users.size(),
            "cells",
                cells.stream()
                    .map(cell -> Json.object("box", corners(cell.box()), "depth", cell.depth()))
                    .toList(),
            "figures", health.figures()));
  }

  /** Once the view has had its share of vertices, shapes are drawn as dots. */
  private static Map<String, @Nullable Object> drawn(Place place, int[] vertices) {
    Object name =
        place.properties().entrySet().stream()
            .filter(
                entry ->
                    entry.getKey().matches("(?i)(\\w+_)?name")
                        && entry.getValue() instanceof String)
            .findFirst()
            .map(Map.Entry::getValue)
            .orElse(null);
    Map<String, @Nullable Object> drawn =
        Json.object(
            "id",
            place.id(),
            "x",
            place.x(),
            "y",
            place.y(),
            "name",
            name,
            "busy",
            "busy".equals(place.properties().get("state")) ? true : null);
    if (vertices[0] < MOST_SHAPE_VERTICES) {
      place
          .geometry()
          .filter(shape -> shape.getNumPoints() < MOST_SHAPE_VERTICES)
          .ifPresent(
              shape -> {
                vertices[0] += shape.getNumPoints();
                drawn.put("geometry", Geometries.toGeoJson(shape));
              });
    }
    return drawn;
  }
}
