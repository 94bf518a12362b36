package io.nearcast.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.Javalin;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.nearcast.formats.Json;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Listens, guards every request, and turns every fault into a JSON error. */
public final class HttpServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HttpServer.class);
  private static final Set<String> OPEN_PATHS = Set.of("/health", "/ready");

  private final Javalin javalin;

  public HttpServer(String host, int port, @Nullable String token, Health health) {
    Guard guard = new Guard(token, OPEN_PATHS::contains);
    javalin =
        Javalin.create(
            config -> {
              config.startup.showJavalinBanner = false;
              config.startup.showOldJavalinVersionWarning = false;
              config.startup.startupWatcherEnabled = false;
              config.http.prefer405over404 = true;
              config.routes.before(
                  request ->
                      request
                          .header("X-Content-Type-Options", "nosniff")
                          .header("Cache-Control", "no-store"));
              config.routes.before(guard::check);
              addErrors(config.routes);
              addProbes(config.routes, health);
            });
    javalin.start(host, port);
  }

  private static void addProbes(RoutesConfig routes, Health health) {
    routes.get(
        "/health",
        request -> probe(request, health.isAlive(), "alive", "the processor has stopped"));
    routes.get(
        "/ready",
        request -> probe(request, health.isReady(), "ready", "starting, restoring or rebalancing"));
    routes.get(
        "/metrics",
        request ->
            request
                .contentType("text/plain; version=0.0.4; charset=utf-8")
                .result(health.metrics().getBytes(UTF_8)));
  }

  private static void probe(Context request, boolean good, String status, String otherwise) {
    if (!good) {
      throw new HttpError(503, otherwise);
    }
    json(request, Json.object("status", status));
  }

  private static void addErrors(RoutesConfig routes) {
    routes.exception(HttpError.class, (e, request) -> error(request, e.status, e.getMessage()));
    routes.exception(
        HttpResponseException.class, (e, request) -> error(request, e.getStatus(), e.getMessage()));
    routes.exception(
        Exception.class,
        (e, request) -> {
          LOG.error("{} {} failed", request.req().getMethod(), request.path(), e);
          error(request, 500, "the request failed; the server's log says why");
        });
  }

  private static void error(Context request, int status, @Nullable String message) {
    json(request.status(status), Json.object("error", String.valueOf(message)));
  }

  static void json(Context request, Object body) {
    request.contentType("application/json").result(Json.bytes(body));
  }

  public int port() {
    return javalin.port();
  }

  @Override
  public void close() {
    javalin.stop();
  }
}
