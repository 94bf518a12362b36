package io.nearcast.app.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.nearcast.app.Main;
import io.nearcast.app.harness.Run;
import io.nearcast.app.harness.WebTokens;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What riders can do with tokens of their own, and what they cannot. */
class RidersIT {
  private static final String SITE = "https://app.example";
  private static final String[] OPERATOR = bearer("sesame");

  @TempDir static Path folder;
  private static Run serve;

  @BeforeAll
  static void start() throws IOException {
    Path queries =
        Files.writeString(folder.resolve("queries.json"), "[{\"k\":1,\"fields\":[\"plate\"]}]");
    serve =
        new Run(
                Main.class,
                Map.of(
                    "NEARCAST_TOKEN", "sesame",
                    "NEARCAST_METRICS_TOKEN", "gauges",
                    "NEARCAST_JWT_SECRET", WebTokens.SECRET),
                "serve",
                "--verbose",
                "--http-port",
                0,
                "--broker-port",
                0,
                "--partitions",
                1,
                "--data-dir",
                folder.resolve("data"),
                "--default-queries",
                queries,
                "--allow-origin",
                SITE,
                "--token-streams",
                2)
            .awaitReady();
    serve.json(
        "POST",
        "/places",
        "[{'id':'a','lat':10,'lon':10,'plate':'A','phone':'555'},{'id':'b','lat':10,'lon':11,'phone':'555'}]",
        OPERATOR);
    await().atMost(Run.PATIENCE).until(() -> status("GET", "/places/b", OPERATOR) == 200);
  }

  @AfterAll
  static void stop() {
    serve.stop();
    assertThat(serve.err())
        .as("no token is logged")
        .doesNotContain("eyJ", "sesame", "gauges", "[hidden]");
  }

  private static String[] bearer(String token) {
    return new String[] {"Authorization", "Bearer " + token};
  }

  private static int status(String method, String path, String... headers) {
    String body = path.equals("/positions") ? "{'id':'ann','lat':10,'lon':10}" : "[]";
    return serve.http(method, path, body, headers).statusCode();
  }

  private static HttpResponse<Stream<String>> events(String user, String token) {
    URI uri =
        URI.create(serve.address("HTTP") + "/users/" + user + "/events?access_token=" + token);
    return Run.HTTP
        .sendAsync(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofLines())
        .join();
  }

  /** Its messages, and last its close code. */
  private static final class Inbox implements WebSocket.Listener {
    final BlockingQueue<String> messages = new LinkedBlockingQueue<>();

    @Override
    public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
      messages.add(text.toString());
      socket.request(1);
      return null;
    }

    @Override
    public CompletionStage<?> onClose(WebSocket socket, int code, String reason) {
      messages.add(Integer.toString(code));
      return null;
    }

    String next() throws InterruptedException {
      return messages.poll(1, TimeUnit.MINUTES);
    }
  }

  private static WebSocket socket(String user, String token, String origin, Inbox inbox) {
    String url =
        serve.address("HTTP").replace("http:", "ws:") + "/users/" + user + "/socket?access_token=";
    return Run.HTTP
        .newWebSocketBuilder()
        .header("Origin", origin)
        .buildAsync(URI.create(url + token), inbox)
        .join();
  }

  private static int refusalOfSocket(String user, String token, String origin) {
    Throwable failure = catchThrowable(() -> socket(user, token, origin, new Inbox()));
    return ((WebSocketHandshakeException) failure.getCause()).getResponse().statusCode();
  }

  private static List<String> guardedRoutes() {
    List<String> routes = new ArrayList<>(List.of("GET /map/start", "GET /map/view"));
    serve.json("GET", "/openapi.json", "").get("paths").properties().stream()
        .filter(path -> !List.of("/", "/health", "/ready", "/nearcast.js").contains(path.getKey()))
        .forEach(
            path ->
                path.getValue().properties().stream()
                    .filter(method -> !method.getKey().equals("parameters"))
                    .map(method -> method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey())
                    .forEach(routes::add));
    assertThat(routes).hasSize(21);
    return routes.stream().map(route -> route.replace("{id}", "ann")).toList();
  }

  private static void assertAllRoutesAnswer(String token, int status) {
    for (String route : guardedRoutes()) {
      String[] parts = route.split(" ", -1);
      assertThat(status(parts[0], parts[1], bearer(token))).as(route).isEqualTo(status);
    }
    assertThat(events("ann", token).statusCode()).isEqualTo(status);
    assertThat(refusalOfSocket("ann", token, SITE)).isEqualTo(status);
  }

  @Test
  void anotherUsersTokenOpensNoRoute() {
    assertAllRoutesAnswer(
        WebTokens.bySecret(WebTokens.SECRET, WebTokens.claims("eve", 3600, ",'scope':'x queries'")),
        403);
  }

  @Test
  void anExpiredTokenOpensNoRoute() {
    assertAllRoutesAnswer(
        WebTokens.bySecret(WebTokens.SECRET, WebTokens.claims("ann", -1, "")), 401);
  }

  @Test
  void aTokenByAWrongKeyOpensNoRoute() {
    assertAllRoutesAnswer(
        WebTokens.bySecret("x".repeat(32), WebTokens.claims("ann", 3600, "")), 401);
  }

  @Test
  void anUnsignedTokenOpensNoRoute() {
    assertAllRoutesAnswer(
        WebTokens.unsigned("{'alg':'none'}", WebTokens.claims("ann", 3600, "")) + ".", 401);
  }

  @Test
  void aRiderSeesItsFieldsAndNothingElse() {
    String token =
        new Run(
                Main.class,
                Map.of("NEARCAST_JWT_SECRET", WebTokens.SECRET),
                "token",
                "--user",
                "cy",
                "--for",
                "1h")
            .endsWith(0)
            .out()
            .strip();
    serve.json("POST", "/positions", "{'lat':10,'lon':10}", bearer(token));
    await()
        .atMost(Run.PATIENCE)
        .pollInterval(Duration.ofMillis(200))
        .until(() -> status("GET", "/users/cy", bearer(token)) == 200);
    assertThat(serve.json("GET", "/users/cy", "", bearer(token)).toString())
        .contains("\"plate\":\"A\"")
        .doesNotContain("555", "region", "searches");
    try (Stream<String> lines = events("cy", token).body()) {
      assertThat(lines.takeWhile(line -> !line.equals(": ready")).collect(Collectors.joining()))
          .contains("\"plate\":\"A\"")
          .doesNotContain("555", "region");
    }
    assertThat(status("GET", "/users/cy/events?views=true", bearer(token))).isEqualTo(403);
    assertThat(status("DELETE", "/users/cy?erase=true", bearer(token))).isEqualTo(403);
    assertThat(status("PUT", "/users/cy/queries", bearer(token))).isEqualTo(403);
    assertThat(status("DELETE", "/users/cy", bearer(token))).isEqualTo(202);
  }

  @Test
  void theScopeLetsARiderSetItsQueries() {
    String token =
        WebTokens.bySecret(WebTokens.SECRET, WebTokens.claims("di", 60, ",'scope':'queries'"));
    assertThat(status("PUT", "/users/di/queries", bearer(token))).isEqualTo(202);
  }

  @Test
  void onlyAStreamTakesATokenInItsUrlAndNeverTheOperators() {
    assertThat(events("ann", "sesame").statusCode()).isEqualTo(401);
    assertThat(status("GET", "/users/ann?access_token=" + WebTokens.of("ann"))).isEqualTo(401);
  }

  @Test
  void theMetricsTokenOpensOnlyTheMetrics() {
    assertThat(status("GET", "/metrics", bearer("gauges"))).isEqualTo(200);
    assertThat(status("GET", "/users/ann", bearer("gauges"))).isEqualTo(403);
  }

  @Test
  @Timeout(120)
  void streamsEndWithTheirToken() throws InterruptedException {
    String token = WebTokens.bySecret(WebTokens.SECRET, WebTokens.claims("flo", 6, ""));
    Inbox inbox = new Inbox();
    socket("flo", token, SITE, inbox);
    assertThat(events("flo", token).body().collect(Collectors.joining("\n")))
        .contains("event: closed\ndata: {\"error\":\"the token has expired", "\"status\":401");
    assertThat(inbox.next()).isEqualTo("4401");
  }

  @Test
  void aSocketTakesPositionsAndGivesResults() throws InterruptedException {
    Inbox inbox = new Inbox();
    WebSocket socket = socket("gus", WebTokens.of("gus"), SITE, inbox);
    socket.sendText("{\"lat\":10,\"lon\":10}", true).join();
    assertThat(inbox.next()).contains("\"seq\":1,\"type\":\"snapshot\"", "\"id\":\"a\"");
    socket.sendText("{\"id\":\"ann\",\"lat\":10,\"lon\":10}", true).join();
    assertThat(inbox.next()).contains("\"status\":403");
    socket.sendText("{\"lat\":100,\"lon\":10}", true).join();
    assertThat(inbox.next()).contains("\"error\":\"lat must be between");
    socket.sendText("{\"lat\":10,\"lon\":11}", true).join();
    assertThat(inbox.next()).contains("\"seq\":2,\"type\":\"delta\"", "\"removed\":[\"a\"]");
    socket.abort();
  }

  @Test
  void aRiderHasOnlySoManyStreamsAndGetsThemBack() throws InterruptedException {
    String token = WebTokens.of("hal");
    Inbox inbox = new Inbox();
    WebSocket first = socket("hal", token, SITE, inbox);
    // A WebSocket takes its slot just after the handshake, and before it answers any message.
    first.sendText("{}", true).join();
    assertThat(inbox.next()).contains("\"status\":400");
    try (Stream<String> second = events("hal", token).body()) {
      assertThat(second.iterator().next()).isEqualTo(": open");
      await()
          .atMost(Run.PATIENCE)
          .pollInterval(Duration.ofMillis(200))
          .until(() -> status("GET", "/users/hal/events", bearer(token)) == 429);
      assertThat(refusalOfSocket("hal", token, SITE)).isEqualTo(429);
      first.abort();
      await()
          .atMost(Run.PATIENCE)
          .pollInterval(Duration.ofMillis(200))
          .until(() -> events("hal", token).statusCode() == 200);
    }
  }

  @Test
  void aRiderWhoSendsTooMuchIsSlowedAlone() {
    String[] token = bearer(WebTokens.of("ida"));
    String many = "[" + String.join(",", Collections.nCopies(900, "{'lat':10,'lon':10}")) + "]";
    serve.json("POST", "/positions", many, token);
    assertThat(serve.http("GET", "/users/ida", "", token).body()).contains("--token-rate");
    assertThat(status("GET", "/users/jo", bearer(WebTokens.of("jo")))).isEqualTo(404);
  }

  @Test
  void onlyTheAllowedSiteGetsCors() {
    HttpResponse<String> asked =
        serve.http(
            "OPTIONS", "/positions", "", "Origin", SITE, "Access-Control-Request-Method", "POST");
    assertThat(asked.statusCode()).isEqualTo(204);
    assertThat(asked.headers().allValues("Access-Control-Allow-Origin")).containsExactly(SITE);
    assertThat(serve.http("GET", "/ready", "", "Origin", SITE + ".evil").headers().map())
        .doesNotContainKey("access-control-allow-origin");
    assertThat(refusalOfSocket("kim", WebTokens.of("kim"), SITE + ".evil")).isEqualTo(403);
  }
}
