package io.nearcast.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcast.app.Main;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.harness.Run;
import io.nearcast.app.harness.WebTokens;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A caller that is slow, silent or greedy spoils only its own requests. */
@Execution(ExecutionMode.CONCURRENT)
class UnrulyCallersIT {
  private static final String HERE = "{'lat':10,'lon':10}";
  private static final String[] OPERATOR = {"Authorization", "Bearer sesame"};

  @TempDir static Path folder;
  private static Run serve;
  private static int port;
  private static final Set<Integer> HEADS_WHILE_STARTING = new HashSet<>();

  @BeforeAll
  static void start() {
    port = Ports.anyFree();
    serve =
        new Run(
            Main.class,
            Map.of(
                "NEARCAST_TOKEN",
                "sesame",
                "NEARCAST_JWT_SECRET",
                WebTokens.SECRET,
                "NEARCAST_PARTITIONS",
                "1",
                "NEARCAST_BROKER_PORT",
                "0"),
            "serve",
            "--http-port",
            port,
            "--data-dir",
            folder,
            "--token-streams",
            1,
            "--places-from",
            "nearcast.positions,ttl=3s",
            "--field",
            "id=/properties/imei");
    await()
        .atMost(Run.PATIENCE)
        .ignoreExceptions()
        .until(
            () -> {
              int head = status(send("HEAD /ready HTTP/1.1", "", "\r\n"));
              boolean ready = status(send("GET /ready HTTP/1.1", "", "\r\n")) == 200;
              if (!ready) {
                HEADS_WHILE_STARTING.add(head);
              }
              return ready;
            });
    serve.awaitReady();
  }

  @AfterAll
  static void stop() {
    serve.stop();
    assertThat(serve.err()).doesNotContain("ERROR");
  }

  private static String[] as(String user) {
    return new String[] {"Authorization", "Bearer " + WebTokens.of(user)};
  }

  /** Sends the start of a request, and leaves the connection open. */
  private static Socket send(String line, String user, String rest) throws IOException {
    Socket socket = new Socket();
    socket.setReceiveBufferSize(2048);
    socket.setSoTimeout((int) Run.PATIENCE.toMillis());
    socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    socket
        .getOutputStream()
        .write(
            (line
                    + "\r\nHost: localhost\r\nAuthorization: Bearer "
                    + WebTokens.of(user)
                    + "\r\n"
                    + rest)
                .getBytes(UTF_8));
    return socket;
  }

  private static int peekStatus(Socket socket) throws IOException {
    return Integer.parseInt(new String(socket.getInputStream().readNBytes(12), UTF_8).substring(9));
  }

  /** A WebSocket takes its slot just after the handshake, and is pinged only once it has one. */
  private static void awaitPing(Socket socket) throws IOException {
    int next;
    do {
      next = socket.getInputStream().read();
    } while (next >= 0 && next < 0x80); // The response's head is ASCII, and a frame's start is not.
    assertThat(next).as("the first byte of a ping frame").isEqualTo(0x89);
  }

  private static int status(Socket socket) throws IOException {
    try (socket) {
      return peekStatus(socket);
    }
  }

  @Test
  void headSaysWhatGetSays() {
    assertThat(HEADS_WHILE_STARTING).containsExactly(503);
    assertThat(serve.http("HEAD", "/ready", "").statusCode()).isEqualTo(200);
    assertThat(serve.http("HEAD", "/places/none", "", OPERATOR).statusCode()).isEqualTo(404);
  }

  @Test
  void moreSlowCallersThanThreadsHoldUpNobodyAndTimeOut() throws IOException {
    List<Socket> slow = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      slow.add(
          send(
              "POST /positions HTTP/1.1",
              "slow" + i,
              i % 10 == 0 ? "X-Unfinished: " : "Content-Length: 200\r\n\r\n{"));
    }
    serve.json("POST", "/positions", HERE, as("quick"));
    assertThat(slow.get(299).getInputStream().available()).as("it is still awaited").isZero();
    for (Socket socket : slow) {
      assertThat(status(socket)).isEqualTo(408);
    }
  }

  @Test
  void callersThatReadNothingHoldNoThread() throws IOException {
    String again = "GET /assets/leaflet.js HTTP/1.1\r\nHost: localhost\r\n\r\n".repeat(40);
    List<Socket> deaf = new ArrayList<>();
    for (int i = 0; i < 220; i++) {
      deaf.add(send("GET /health HTTP/1.1", "", "\r\n" + again));
      deaf.get(i).setSoTimeout(20_000); // Jetty would free a waiting thread after 30 s.
    }
    for (Socket socket : deaf) {
      assertThat(peekStatus(socket)).isEqualTo(200);
    }
    for (Socket socket : deaf) {
      socket.close();
    }
  }

  @Test
  void aUserHasEightRequestsInProgressAndGetsThemBack() throws IOException {
    List<Socket> open = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      open.add(
          send(
              "POST /positions HTTP/1.1",
              "eager",
              "Expect: 100-continue\r\nContent-Length: 200\r\n\r\n"));
      assertThat(peekStatus(open.get(i))).isEqualTo(100);
    }
    assertThat(serve.http("POST", "/positions", HERE, as("eager")).body())
        .contains("8 requests in progress");
    for (Socket socket : open) {
      socket.close();
    }
    await()
        .atMost(Run.PATIENCE)
        .until(() -> serve.http("POST", "/positions", HERE, as("eager")).statusCode() == 202);
  }

  @Test
  void aReaderThatHasVanishedLosesItsSlot() throws IOException {
    String upgrade =
        "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n";
    try (Socket socket = send("GET /users/mute/socket HTTP/1.1", "mute", upgrade);
        Socket events = send("GET /users/roamer/events HTTP/1.1", "roamer", "\r\n")) {
      assertThat(peekStatus(socket)).isEqualTo(101);
      awaitPing(socket);
      assertThat(peekStatus(events)).isEqualTo(200);
      for (String user : List.of("mute", "roamer")) {
        assertThat(status(send("GET /users/" + user + "/events HTTP/1.1", user, "\r\n")))
            .as(user)
            .isEqualTo(429);
      }
      for (String user : List.of("mute", "roamer")) {
        await()
            .atMost(Run.PATIENCE)
            .pollInterval(Duration.ofSeconds(1))
            .until(
                () -> status(send("GET /users/" + user + "/events HTTP/1.1", user, "\r\n")) == 200);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"'expiresAfter':'none'", "'properties':{'expiresAfter':'1h'}"})
  void aUsersPlaceDoesNotOutlastTheTtl(String life) {
    String user = "lasting" + life.length();
    for (int status : new int[] {200, 404}) {
      await()
          .atMost(Run.PATIENCE)
          .until(
              () -> {
                if (status == 200) {
                  serve.http("POST", "/positions", "{'lat':10,'lon':10," + life + "}", as(user));
                }
                return serve.http("GET", "/places/" + user, "", OPERATOR).statusCode() == status;
              });
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"'imei':'other'", "'properties':{'imei':'other'}"})
  void noMappingLetsAUserWriteAsAnother(String field) {
    assertThat(
            serve
                .http("POST", "/positions", "{'lat':10,'lon':10," + field + "}", as("sender"))
                .statusCode())
        .isEqualTo(403);
  }

  @Test
  void refusalsNameTheirCause() {
    assertThat(
            serve
                .http(
                    "POST",
                    "/positions",
                    "{'lat':10,'lon':10,'note':'" + "x".repeat(2000) + "'}",
                    as("wordy"))
                .body())
        .contains("2000 bytes");
    assertThat(serve.http("GET", "/ready", "", "Cookie", "x".repeat(9000)).body())
        .contains("more than 8192 bytes");
    assertThat(serve.http("POST", "/positions", HERE, "Origin", "https://site.example").body())
        .contains("proxy_set_header Host");
  }
}
