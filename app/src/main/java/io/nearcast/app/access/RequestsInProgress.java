package io.nearcast.app.access;

import io.javalin.http.Context;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.eclipse.jetty.server.Request;

/**
 * Limits how many requests each user has under way, from the head's arrival to the response's end.
 */
final class RequestsInProgress {
  private static final int MOST = 8;

  private final Map<String, Integer> counts = new ConcurrentHashMap<>();

  /** Throws an {@link HttpError} if this request is one too many. */
  void add(String user, Context request) {
    if (counts.merge(user, 1, Integer::sum) > MOST) {
      remove(user);
      throw new HttpError(429, "this user has its limit of " + MOST + " requests in progress");
    }
    Request.addCompletionListener(
        ServletContextRequest.getServletContextRequest(request.req()), failure -> remove(user));
  }

  private void remove(String user) {
    counts.computeIfPresent(user, (same, count) -> count == 1 ? null : count - 1);
  }
}
