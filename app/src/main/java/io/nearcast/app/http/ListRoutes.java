package io.nearcast.app.http;

import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.nearcast.app.access.HttpError;
import io.nearcast.app.search.ListParameters;
import io.nearcast.app.search.SearchRequest;
import io.nearcast.app.streams.BlockingReplies;
import io.nearcast.app.streams.UserViews;
import io.nearcast.engine.Where;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.Json;
import io.nearcast.index.Box;
import io.nearcast.index.Place;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.geometry.Shape;
import io.nearcast.topology.routing.Listing;
import io.nearcast.topology.routing.UserCommand;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * The dispatcher's routes: lists of users and of places in order of id, and a user's queries
 * record. For a list of users, every user task sends its first entries, and this instance merges
 * them.
 */
final class ListRoutes {
  /** Each of these requests holds a thread while it waits. */
  private static final int MAX_IN_PROGRESS = 32;

  /** A page of places ends early once it is this large. */
  private static final int MAX_PAGE_BYTES = 8_000_000;

  private final Supplier<Backend> backend;
  private final Semaphore slots = new Semaphore(MAX_IN_PROGRESS);

  ListRoutes(Supplier<Backend> backend) {
    this.backend = backend;
  }

  void addTo(RoutesConfig routes) {
    routes.get("/users", request -> limited(request, this::users));
    routes.get("/places", request -> limited(request, this::places));
    routes.get("/places/{id}/users", request -> limited(request, this::holders));
    routes.get("/users/{id}/queries", request -> limited(request, this::queries));
  }

  private void limited(Context request, Consumer<Context> route) {
    if (!slots.tryAcquire()) {
      throw new HttpError(
          429, "this instance is answering " + MAX_IN_PROGRESS + " requests for lists and queries");
    }
    try {
      route.accept(request);
    } finally {
      slots.release();
    }
  }

  private ListParameters parameters(Context request, String... others) {
    return ListParameters.read(request.queryParamMap(), List.of(others), backend.get().metric());
  }

  private void users(Context request) {
    ListParameters page = parameters(request, "bbox");
    listUsers(request, page, new Listing.UsersIn(page.boxes()));
  }

  private void holders(Context request) {
    String query = request.queryParam("query");
    listUsers(
        request,
        parameters(request, "query"),
        new Listing.HoldersOf(
            HttpServer.pathId(request),
            query == null || query.isEmpty() ? null : Ids.of("query", query)));
  }

  /** One user's entries stay on one page, since {@code after} is a user's id. */
  private void listUsers(Context request, ListParameters page, Listing listing) {
    Backend current = backend.get();
    NavigableMap<String, List<Object>> byUser = new TreeMap<>();
    try (BlockingReplies replies =
        new BlockingReplies(current.views, UserCommand.ListRequest.KEY)) {
      List<ProducerRecord<byte[], byte[]>> requests =
          current.nearcast.listRequests(
              new UserCommand.ListRequest(
                  replies.requestId(), page.after(), page.limit(), listing));
      requests.forEach(current::sendRequest);
      for (int i = 0; i < requests.size(); i++) {
        for (Object entry :
            Json.asList(
                "a list",
                Json.parseOwn(replies.next("an instance that owns some of the users").json()))) {
          byUser
              .computeIfAbsent(
                  String.valueOf(Json.asObject("an entry", entry).get("id")),
                  absent -> new ArrayList<>())
              .add(entry);
        }
      }
    }
    // A task that has stopped early sent more than the limit, so its last user can be the page's
    // only one.
    boolean mayHaveMore = byUser.values().stream().mapToInt(List::size).sum() > page.limit();
    List<Object> entries = new ArrayList<>();
    String last = null;
    for (Map.Entry<String, List<Object>> user : byUser.entrySet()) {
      if (last != null && entries.size() + user.getValue().size() > page.limit()) {
        break;
      }
      entries.addAll(user.getValue());
      last = user.getKey();
    }
    HttpServer.json(request, Json.object("users", entries, "next", mayHaveMore ? last : null));
  }

  private void places(Context request) {
    Backend current = backend.get();
    ListParameters page = parameters(request, "bbox", "where");
    List<Where> filters =
        SearchRequest.parseFilters(/* prefix= */ "", request.queryParams("where"));
    QueryPoint origin = QueryPoint.of(current.metric());
    NavigableMap<String, Place> first = new TreeMap<>();
    current.places.scan(
        page.boxes(),
        place -> {
          if (place.id().compareTo(page.after()) > 0
              && (first.size() <= page.limit() || place.id().compareTo(first.lastKey()) < 0)
              && isIn(page.boxes(), place, origin)
              && filters.stream().allMatch(filter -> filter.test(place))) {
            first.put(place.id(), place);
            if (first.size() > page.limit() + 1) {
              first.pollLastEntry();
            }
          }
        });
    List<Object> entries = new ArrayList<>();
    String last = null;
    for (long bytes = 0;
        !first.isEmpty() && entries.size() < page.limit() && bytes < MAX_PAGE_BYTES; ) {
      Place place = first.pollFirstEntry().getValue();
      entries.add(PlaceRoute.toJson(place, current.metric()));
      bytes += Json.bytes(entries.get(entries.size() - 1)).length;
      last = place.id();
    }
    HttpServer.json(request, Json.object("places", entries, "next", first.isEmpty() ? null : last));
  }

  private static boolean isIn(List<Box> boxes, Place place, QueryPoint origin) {
    Shape shape = place.shape();
    return boxes.isEmpty()
        || boxes.stream()
            .anyMatch(box -> box.meets(place) && (shape == null || shape.touches(box, origin)));
  }

  private void queries(Context request) {
    Backend current = backend.get();
    String user = HttpServer.pathId(request);
    try (BlockingReplies replies = new BlockingReplies(current.views, user)) {
      current.sendRequest(
          current.nearcast.viewRequest(new UserCommand.QueriesRequest(user, replies.requestId())));
      byte[] record = replies.next(UserViews.OWNER).json();
      if (record.length == 0) {
        throw new HttpError(
            404, BadRecord.quote(user) + " has no queries record, so the default queries apply");
      }
      request.contentType("application/json").result(record);
    }
  }
}
