package io.nearcast.app.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.nearcast.app.Main;
import io.nearcast.app.harness.Run;
import io.nearcast.app.harness.WebTokens;
import java.io.IOException;
import java.net.URI;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The lists, the read token and claims, on a service whose users are places too and whose places
 * are sharded.
 */
class DispatcherIT {
  private static final String[] OPERATOR = {"Authorization", "Bearer operator"};
  private static final String[] READER = {"Authorization", "Bearer reader"};
  private static final List<String> TRUCKS =
      IntStream.range(100, 125).mapToObj(i -> "t" + i).toList();

  @TempDir static Path folder;
  private static Run serve;

  @BeforeAll
  static void start() throws IOException {
    Path queries =
        Files.writeString(
            folder.resolve("queries.json"),
            "[{\"name\":\"yards\",\"within\":0,\"ids\":[\"yard\"]},{\"name\":\"next\",\"k\":1,\"ids\":[\"yard\"]}]");
    serve =
        new Run(
                Main.class,
                Map.of(
                    "NEARCAST_TOKEN",
                    "operator",
                    "NEARCAST_READ_TOKEN",
                    "reader",
                    "NEARCAST_JWT_SECRET",
                    WebTokens.SECRET),
                "serve",
                "--http-port",
                0,
                "--broker-port",
                0,
                "--data-dir",
                folder.resolve("data"),
                "--sharded",
                "--default-queries",
                queries,
                "--places-from",
                "nearcast.positions",
                "--claim-properties",
                "fleet,org.id",
                "--max-accuracy",
                50)
            .awaitReady();
    serve.json(
        "PUT",
        "/places/yard",
        "{'geometry':{'type':'Circle','coordinates':[180,1],'radius':450}}",
        OPERATOR);
    eventually(() -> assertThat(ids("/places?limit=9", "places")).containsExactly("yard"));
    // The trucks stand 111 m apart, in a row across the antimeridian. Those from t108 to t116 are
    // in the yard.
    serve.json(
        "POST",
        "/positions",
        IntStream.range(0, TRUCKS.size())
            .mapToObj(
                i ->
                    "{'id':'%s','lat':1,'lon':%s,'time':%d,'even':%s}"
                        .formatted(
                            TRUCKS.get(i),
                            Math.IEEEremainder(179.988 + i / 1000.0, 360),
                            1000 + i,
                            i % 2 == 0))
            .toList()
            .toString(),
        OPERATOR);
  }

  @AfterAll
  static void stop() {
    serve.close();
  }

  private static void eventually(ThrowingRunnable assertions) {
    await().atMost(Run.PATIENCE).untilAsserted(assertions);
  }

  /** Follows {@code next} to the end of a list. */
  private static List<String> ids(String path, String list) {
    List<String> ids = new ArrayList<>();
    for (String after = ""; after != null; ) {
      JsonNode page = serve.json("GET", path + "&after=" + after, "", READER);
      assertThat(page.get(list).size())
          .isLessThanOrEqualTo(Integer.parseInt(path.replaceFirst(".*limit=(\\d+).*", "$1")));
      page.get(list).forEach(entry -> ids.add(entry.get("id").asText()));
      after = page.path("next").textValue();
    }
    return ids;
  }

  @Test
  void listsComeInPagesInOrderOfId() {
    String box = "&bbox=179.9955,0,-179.9955,2";
    eventually(
        () -> {
          assertThat(ids("/users?limit=7&bbox=170,0,-170,2", "users")).isEqualTo(TRUCKS);
          assertThat(ids("/users?limit=3" + box, "users")).isEqualTo(TRUCKS.subList(8, 17));
          assertThat(ids("/places?limit=2&where=even=true" + box, "places"))
              .containsExactly("t108", "t110", "t112", "t114", "t116");
          assertThat(ids("/places/yard/users?limit=4&query=yards", "users"))
              .isEqualTo(TRUCKS.subList(8, 17));
          assertThat(ids("/places/yard/users?limit=9", "users"))
              .filteredOn(id -> id.startsWith("t"))
              .hasSize(25 + 9)
              .isSorted();
        });
    assertThat(serve.http("GET", "/places/yard/users?after=t107&limit=2", "", READER).body())
        .isEqualTo(
            "{'users':[{'id':'t108','query':'yards','since':1008},{'id':'t108','query':'next'}],'next':'t108'}"
                .replace('\'', '"'));
    assertThat(serve.json("GET", "/places/yard", "", READER).at("/geometry/radius").asInt())
        .isEqualTo(450);
    assertThat(ids("/places?limit=9&bbox=179.996,1.0035,179.9965,1.004", "places"))
        .as("a corner of the circle's bounds")
        .isEmpty();
    for (String bad :
        List.of(
            "/users?limit=0",
            "/users?limit=1001",
            "/users?bbox=1,2,3",
            "/users?bbox=0,5,1,4",
            "/users?where=a=1",
            "/places?where=%7B%22a%22:%7B%22user%22:%22id%22%7D%7D")) {
      assertThat(serve.http("GET", bad, "", READER).statusCode()).as(bad).isEqualTo(400);
    }
  }

  @Test
  void aQueriesRecordCanBeReadWhileItsUserIsAway() {
    assertThat(serve.http("GET", "/users/away/queries", "", READER).statusCode()).isEqualTo(404);
    String query =
        "{'name':'z','k':5,'any':[{'a':{'user':'id'}}],'ids':['x'],'within':9.0,'dwell':'30s'}";
    serve.json("PUT", "/users/away/queries", "[" + query + "]", OPERATOR);
    eventually(
        () ->
            assertThat(serve.http("GET", "/users/away/queries", "", READER).body())
                .isEqualTo(("{'id':'away','queries':[" + query + "]}").replace('\'', '"')));
  }

  @Test
  void theReadTokenWritesNothingAndAUserListsNothing() {
    for (String route :
        List.of(
            "POST /positions",
            "PUT /places/p",
            "DELETE /users/t100",
            "PUT /users/t100/queries",
            "DELETE /losses")) {
      assertThat(
              serve
                  .http(route.split(" ", -1)[0], route.split(" ", -1)[1], "{}", READER)
                  .statusCode())
          .as(route)
          .isEqualTo(403);
    }
    CompletableFuture<String> refusal = new CompletableFuture<>();
    WebSocket socket =
        Run.HTTP
            .newWebSocketBuilder()
            .header(READER[0], READER[1])
            .buildAsync(
                URI.create(serve.address("HTTP").replace("http", "ws") + "/users/nobody/socket"),
                new WebSocket.Listener() {
                  @Override
                  public CompletionStage<?> onText(
                      WebSocket from, CharSequence text, boolean last) {
                    refusal.complete(text.toString());
                    return null;
                  }
                })
            .join();
    socket.sendText("{\"lat\":5,\"lon\":5}", true).join();
    assertThat(refusal)
        .succeedsWithin(Run.PATIENCE)
        .asString()
        .contains("this token may only read");
    socket.abort();
    for (String path : List.of("/users", "/places", "/places/yard/users", "/users/t100/queries")) {
      assertThat(
              serve
                  .http("GET", path, "", "Authorization", "Bearer " + WebTokens.of("t100"))
                  .statusCode())
          .as(path)
          .isEqualTo(403);
    }
  }

  @Test
  void claimsReplaceWhatAUserSaysAndAVagueFixIsRefused() {
    String[] ann = {
      "Authorization",
      "Bearer "
          + WebTokens.bySecret(WebTokens.SECRET, WebTokens.claims("ann", 3600, ",'fleet':['red']"))
    };
    serve.json(
        "POST",
        "/positions",
        "{'lat':40,'lon':40,'fleet':'blue','properties':{'fleet':'green','org':{'id':7}}}",
        ann);
    serve.json(
        "POST",
        "/positions",
        "{'lat':40,'lon':40,'fleet':'red'}",
        "Authorization",
        "Bearer " + WebTokens.of("bo"));
    eventually(
        () ->
            assertThat(ids("/places?limit=9&bbox=39,39,41,41", "places"))
                .containsExactly("ann", "bo"));
    assertThat(ids("/places?limit=9&where=fleet=red", "places")).containsExactly("ann");
    assertThat(ids("/places?limit=9&where=org.id=7", "places")).isEmpty();
    assertThat(serve.http("POST", "/positions", "{'lat':41,'lon':40,'accuracy':51}", ann).body())
        .contains("accuracy is 51.0, which is worse than 50.0 (--max-accuracy)");
  }
}
