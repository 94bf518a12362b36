package io.nearcast.app.access;

import io.javalin.http.Context;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.eclipse.jetty.server.Request;

/** Limits each user's concurrent requests, counted from the headers to the response's end. */
final class RequestsInProgress {
  private static final int MAX_PER_USER = 8;

  private final Map<String, Integer> counts = new ConcurrentHashMap<>();

  /** Counts the request until it completes, or throws a 429 if the user is at the limit. */
  void add(String user, Context request) {
    if (counts.merge(user, 1, Integer::sum) > MAX_PER_USER) {
      remove(user);
      throw new HttpError(
          429, "this user has its limit of " + MAX_PER_USER + " requests in progress");
    }
    Request.addCompletionListener(
        ServletContextRequest.getServletContextRequest(request.req()), failure -> remove(user));
  }

  private void remove(String user) {
    counts.computeIfPresent(user, (same, count) -> count == 1 ? null : count - 1);
  }
}
