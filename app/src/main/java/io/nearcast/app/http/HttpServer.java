package io.nearcast.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.Javalin;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.nearcast.app.access.AccessFilter;
import io.nearcast.app.access.AccessSettings;
import io.nearcast.app.access.Caller;
import io.nearcast.app.access.HttpError;
import io.nearcast.app.access.RateLimiter;
import io.nearcast.app.server.HeadAsGet;
import io.nearcast.app.server.RequestBodies;
import io.nearcast.app.server.RequestDeadline;
import io.nearcast.app.server.ResponseBuffer;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.Json;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The HTTP server. It registers all routes, checks access, and reports every error as JSON. */
public final class HttpServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HttpServer.class);
  private static final Set<String> OPEN_PATHS = Set.of("/health", "/ready");

  private static final String STOPPING = "the server is stopping";

  private static final int MAX_THREADS = 200;
  private static final int MAX_HEADER_BYTES = 8192;

  /** The accept queue is long because all stream clients reconnect at once after a restart. */
  private static final int ACCEPT_QUEUE_SIZE = 4096;

  private final Javalin javalin;
  private volatile @Nullable Backend backend;

  /**
   * Starts the server. Routes that need data answer 503 until {@link #serve} is called.
   *
   * @param tiles the "url" and "credit" of the live map's base map, or null for none
   */
  public HttpServer(
      String host,
      int port,
      AccessSettings access,
      @Nullable Map<String, String> tiles,
      Health health) {
    RateLimiter rates = new RateLimiter(access.userRate(), System::nanoTime);
    AccessFilter filter =
        new AccessFilter(
            access, rates, path -> OPEN_PATHS.contains(path) || MapRoutes.FILES.containsKey(path));
    javalin =
        Javalin.create(
            config -> {
              config.startup.showJavalinBanner = false;
              config.startup.showOldJavalinVersionWarning = false;
              config.startup.startupWatcherEnabled = false;
              config.http.prefer405over404 = true;
              config.jetty.threadPool = new QueuedThreadPool(MAX_THREADS, 4);
              // Ids may hold slashes and percent signs. No path here ever names a file.
              config.jetty.modifyHttpConfiguration(
                  http -> http.setUriCompliance(UriCompliance.UNSAFE));
              config.jetty.modifyHttpConfiguration(
                  http -> http.setRequestHeaderSize(MAX_HEADER_BYTES));
              config.routes.before(
                  request ->
                      request
                          .header("X-Content-Type-Options", "nosniff")
                          .header("Cache-Control", "no-store"));
              config.jetty.modifyServer(
                  server -> server.setErrorHandler(HttpServer::rejectMalformed));
              Handler handler = new HeadAsGet(AccessFilter::isStreamPath, new ResponseBuffer());
              config.jetty.modifyServer(server -> server.setHandler(handler));
              config.jetty.addConnector(
                  (server, http) -> {
                    ServerConnector connector =
                        new ServerConnector(server, new HttpConnectionFactory(http));
                    connector.setHost(host);
                    connector.setPort(port);
                    connector.setAcceptQueueSize(ACCEPT_QUEUE_SIZE);
                    return connector;
                  });
              config.routes.before(filter::check);
              config.routes.before(new RequestBodies()::read);
              config.routes.wsBeforeUpgrade(filter::check);
              addErrors(config.routes);
              addHealthRoutes(config.routes, health);
              config.routes.get("/search", request -> SearchRoute.answer(request, backend()));
              config.routes.get("/places/{id}", request -> PlaceRoute.answer(request, backend()));
              config.routes.get("/users/{id}", request -> UserRoute.answer(request, this::backend));
              LossRoutes.addTo(config.routes, this::backend);
              new ListRoutes(this::backend).addTo(config.routes);
              new StreamRoutes(this::backend, rates).addTo(config.routes);
              new WriteRoutes(this::backend, rates).addTo(config.routes);
              new MapRoutes(this::backend, health, tiles).addTo(config.routes);
            });
    javalin.start();
    RequestDeadline.watch((ServerConnector) javalin.jettyServer().server().getConnectors()[0]);
  }

  /** Enables the data routes. Call it only after all places have been restored. */
  public void serve(Backend restored) {
    backend = restored;
  }

  private Backend backend() {
    Backend restored = backend;
    if (restored == null) {
      throw new HttpError(503, "still starting or restoring; /ready says when that is over");
    }
    if (restored.isClosed()) {
      throw new HttpError(503, STOPPING);
    }
    return restored;
  }

  static String pathId(Context request) {
    return Ids.of("the id", request.pathParam("id"));
  }

  /** Returns the user id in the path, or throws a 403 if the token is for another user. */
  static String authorisedPathId(Context request) {
    return Caller.of(request).mustBe(pathId(request));
  }

  private static void addHealthRoutes(RoutesConfig routes, Health health) {
    routes.get(
        "/health",
        request ->
            answerHealthCheck(request, health.isAlive(), "alive", "the processor has stopped"));
    routes.get(
        "/ready",
        request -> {
          String exclude = request.queryParam("exclude");
          if (exclude != null && !exclude.equals("losses")) {
            throw new HttpError(400, "exclude must be losses");
          }
          Optional<String> reason =
              exclude == null ? health.notReadyReason() : health.notReadyReasonBesidesLosses();
          answerHealthCheck(request, reason.isEmpty(), "ready", reason.orElse(""));
        });
    routes.get(
        "/metrics",
        request ->
            request
                .contentType("text/plain; version=0.0.4; charset=utf-8")
                .result(health.metrics().getBytes(UTF_8)));
  }

  private static void answerHealthCheck(
      Context request, boolean healthy, String status, String problem) {
    if (!healthy) {
      throw new HttpError(503, problem);
    }
    json(request, Json.object("status", status));
  }

  private void addErrors(RoutesConfig routes) {
    routes.exception(HttpError.class, (e, request) -> error(request, e.status, e.getMessage()));
    routes.exception(BadRecord.class, (e, request) -> error(request, 400, e.reason()));
    routes.exception(
        IllegalArgumentException.class, (e, request) -> error(request, 400, e.getMessage()));
    routes.exception(
        HttpResponseException.class, (e, request) -> error(request, e.getStatus(), e.getMessage()));
    routes.exception(
        Exception.class,
        (e, request) -> {
          Backend last = backend;
          if (last != null && last.isClosed()) {
            error(request, 503, STOPPING);
            return;
          }
          LOG.error("{} {} failed", request.req().getMethod(), request.path(), e);
          error(request, 500, "the request failed; the server's log says why");
        });
  }

  /** Answers a request that Jetty rejects before any route sees it. */
  private static boolean rejectMalformed(Request request, Response response, Callback done) {
    response.getHeaders().put("Content-Type", "application/json");
    String reason =
        List.of(414, 431).contains(response.getStatus())
            ? "the request's URL and headers have more than " + MAX_HEADER_BYTES + " bytes"
            : "not a well-formed HTTP request";
    response.write(true, ByteBuffer.wrap(Json.bytes(Json.object("error", reason))), done);
    return true;
  }

  private static void error(Context request, int status, @Nullable String message) {
    if (status == 401) {
      request.header("WWW-Authenticate", "Bearer");
    } else if (status == 429) {
      request.header("Retry-After", "1");
    }
    json(request.status(status), Json.object("error", String.valueOf(message)));
  }

  /** Writes the records, and answers 202 once Kafka has them, without blocking a thread. */
  static void accept(
      Context request, Backend backend, List<ProducerRecord<byte[], byte[]>> records, Object body) {
    request.future(() -> backend.write(records).thenRun(() -> json(request.status(202), body)));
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
