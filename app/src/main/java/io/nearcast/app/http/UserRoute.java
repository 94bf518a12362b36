package io.nearcast.app.http;

import io.javalin.http.Context;
import io.nearcast.app.access.Caller;
import io.nearcast.app.access.HttpError;
import io.nearcast.app.streams.UserAnswer;
import io.nearcast.app.streams.UserViews;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import io.nearcast.topology.routing.ViewRecord;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.jspecify.annotations.Nullable;

/** Answers {@code GET /users/{id}} by asking the instance that owns the user for its view. */
final class UserRoute {

  private UserRoute() {}

  static void answer(Context request, Supplier<Backend> backend) {
    String id = HttpServer.authorisedPathId(request);
    UserViews views = backend.get().views;
    Executor threads =
        ServletContextRequest.getServletContextRequest(request.req()).getComponents().getExecutor();
    // One thread reads the views topic for all requests, so another one writes the response.
    request.future(
        () ->
            UserAnswer.ask(views, id)
                .thenAcceptAsync(records -> write(request, id, records), threads));
  }

  private static void write(Context request, String id, List<ViewRecord> records) {
    // The reply is a snapshot for each query and then the view, which is empty without a position.
    byte[] view = records.get(records.size() - 1).json();
    if (view.length == 0) {
      throw new HttpError(404, "no user " + BadRecord.quote(id) + " has a position");
    }
    Map<@Nullable Object, Map<String, @Nullable Object>> snapshots = new HashMap<>();
    for (ViewRecord record : records.subList(0, records.size() - 1)) {
      Map<String, @Nullable Object> snapshot = object(record.json());
      snapshots.put(snapshot.get("query"), snapshot);
    }
    Map<String, @Nullable Object> user = object(view);
    for (Object item : Json.asList("queries", user.get("queries"))) {
      Map<String, @Nullable Object> query = Json.asObject("a query", item);
      Map<String, @Nullable Object> snapshot = snapshots.getOrDefault(query.get("name"), Map.of());
      // A throttled user's snapshots may be older than its view.
      query.put("seq", snapshot.getOrDefault("seq", query.get("seq")));
      query.put("result", snapshot.getOrDefault("added", List.of()));
      if (!Caller.of(request).isOperator()) {
        // These fields reveal something about places that are not in the answer.
        query.keySet().removeAll(List.of("region", "searches"));
      }
    }
    HttpServer.json(request, user);
  }

  private static Map<String, @Nullable Object> object(byte[] json) {
    return Json.asObject("a view", Json.parseOwn(json));
  }
}
