package io.nearcast.app.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.harness.BrokerProcess;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Travel queries through {@code serve}, on a road whose direction changes between starts. */
class RoadsIT {
  /** A ring: the user is on its south side, with "west" just behind and "east" well ahead. */
  private static final String RING =
"""
<osm version='0.6'><node id='1' lat='50' lon='20'/><node id='2' lat='50' lon='20.01'/><node id='3' lat='50.01' lon='20.01'/><node id='4' lat='50.01' lon='20'/>
<way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='tertiary'/><tag k='maxspeed' v='40'/><tag k='oneway' v='%s'/></way>
<way id='2'><nd ref='2'/><nd ref='3'/><nd ref='4'/><nd ref='1'/><tag k='highway' v='tertiary'/><tag k='maxspeed' v='40'/></way></osm>
""";

  private static final String QUERIES =
      "[{'name':'drive','k':1,'travel':'car'},{'name':'crow','k':1}]";

  @TempDir Path folder;
  private final int port = Ports.anyFree();

  private List<Object> network(String oneWay) throws IOException {
    return List.of(
        "--network",
        Files.writeString(folder.resolve(oneWay + ".osm"), RING.formatted(oneWay)),
        "--network-cache",
        folder.resolve("cache"));
  }

  private Run serve(List<Object> options) {
    return Run.serve("--bootstrap-servers", "127.0.0.1:" + port, options);
  }

  @Test
  @EnabledIfSystemProperty(
      named = "allCases",
      matches = "true",
      disabledReason = "it runs with -DallCases")
  void answersFollowHeadingsRestartsAndTheNetwork() throws IOException {
    try (Run broker =
            new Run(BrokerProcess.class, Map.of(), folder.resolve("broker"), port).awaitReady();
        Run first = serve(network("no"));
        Client client = new Client("127.0.0.1:" + port, "nearcast.")) {
      List<JsonNode> drives = new ArrayList<>();
      client.listener =
          result -> {
            if (result.get("query").asText().equals("drive")) {
              drives.add(result);
            }
          };
      first.json(
          "POST",
          "/places",
          "[{'id':'west','lat':50,'lon':20.004},{'id':'east','lat':50,'lon':20.008}]");
      client.eventually(
          () ->
              assertThat(
                      first
                          .json("GET", "/search?lat=50&lon=20.005&travel=car&heading=90", "")
                          .findValuesAsText("id"))
                  .containsExactly("east", "west"));
      first.json("PUT", "/users/u/queries", QUERIES);
      client.eventually(() -> assertThat(client.readAll("queries")).hasSize(1));
      client.send("positions", null, "{'id':'u','lat':50,'lon':20.005,'heading':90}");
      client.eventually(
          () -> assertThat(client.holds("u/drive") && client.holds("u/crow")).isTrue());
      assertThat(client.members("u/crow")).containsExactly("west");
      assertThat(drives.get(0).at("/added/0").toString())
          .contains("\"id\":\"east\"", "\"distance\":214.4", "\"seconds\":21.44");
      assertThat(first.json("GET", "/users/u", "").at("/queries/0/region/type").asText())
          .isEqualTo("streets");
      first.stop();

      // The heading was stored, so the same network changes nothing, and another is noticed.
      try (Run same = serve(network("no"))) {
        assertThat(same.json("GET", "/users/u", "").at("/queries/0/seq").asInt()).isEqualTo(1);
        try (Run other = serve(network("yes"))) {
          await()
              .atMost(Run.PATIENCE)
              .until(
                  () ->
                      same.err().contains("another road network")
                          && other.err().contains("another road network"));
          other.stop();
        }
        same.stop();
      }
      try (Run reversed = serve(network("-1"))) {
        client.eventually(() -> assertThat(client.members("u/drive")).containsExactly("west"));
        assertThat(drives.subList(1, drives.size()))
            .allMatch(result -> result.get("type").asText().equals("delta"));
        reversed.awaitMetric("nearcast_network_mismatches", 0);
        reversed.stop();
      }
      try (Run without = serve(List.of())) {
        client.eventually(() -> assertThat(client.holds("u/drive")).isFalse());
        assertThat(client.members("u/crow")).containsExactly("west");
        assertThat(without.err()).contains("travel queries of \"u\"");
        assertThat(without.http("PUT", "/users/v/queries", QUERIES).body()).contains("--network");
        client.send("queries", "v", "{'queries':" + QUERIES + "}");
        client.eventually(() -> assertThat(client.readAll("rejects")).hasSize(1));
      }
      assertThat(broker.isAlive()).isTrue();
    }
  }

  @Test
  void speedsCorrectAnswersAndOutlastARestart() throws IOException {
    // Eastwards is slow by the file, so the place to the west is the quicker although it is
    // farther.
    Path file =
        Files.writeString(folder.resolve("speeds.csv"), "from,to,kmh\n1,2,5\n7,8,50\n2,1,fast\n");
    List<Object> options =
        List.of(network("no"), "--speeds", file, "--speeds-topic", "nearcast.speeds");
    try (Run broker =
            new Run(BrokerProcess.class, Map.of(), folder.resolve("broker"), port).awaitReady();
        Run first = serve(options);
        Client client = new Client("127.0.0.1:" + port, "nearcast.")) {
      assertThat(first.err())
          .contains(
              "line 4: KMH must be a number",
              "1 speeds, 1 bad lines skipped, 1 unknown node pairs");
      first.json(
          "POST",
          "/places",
          "[{'id':'west','lat':50,'lon':20.002},{'id':'east','lat':50,'lon':20.006}]");
      first.json("PUT", "/users/u/queries", QUERIES);
      client.send("positions", "u", "{'lat':50,'lon':20.005}");
      Consumer<String> quickest =
          id ->
              client.eventually(
                  () ->
                      assertThat(client.holds("u/drive") ? client.members("u/drive") : null)
                          .containsExactly(id));
      quickest.accept("west");
      client.send("speeds", "1,2", "{'kmh':50}");
      quickest.accept("east");
      client.send("speeds", "1,2", "{'kmh':0,'expiresAfter':'3s'}");
      quickest.accept("west");
      client.send("speeds", "2,1", "{'kmh':1}");
      quickest.accept("east");
      client.send("speeds", "7,8", "{'kmh':1}");
      client.send("speeds", "1,4", "{'kmh':-1}");
      first.awaitMetric("nearcast_unknown_speeds_total", 1);
      client.eventually(() -> assertThat(client.readAll("rejects")).hasSize(1));
      int seq = first.json("GET", "/users/u", "").at("/queries/0/seq").asInt();
      first.stop();
      try (Run second = serve(options)) {
        assertThat(second.json("GET", "/users/u", "").at("/queries/0/seq").asInt()).isEqualTo(seq);
        client.send("speeds", "2,1", null);
        quickest.accept("west");
        assertThat(client.readAll("rejects")).hasSize(1);
        String trips =
            "/map/trips?lat=50&lon=20.005&travel=car&maxSeconds=999&seconds=999&place=west";
        assertThat(second.json("GET", trips, "").at("/routes/west/seconds").asInt()).isEqualTo(21);
      }
      assertThat(broker.isAlive()).isTrue();
    }
  }

  @Test
  void learntSpeedsServeASearch() throws IOException {
    Path traces =
        Files.writeString(
            folder.resolve("traces.csv"),
            IntStream.range(0, 400)
                .mapToObj(
                    i -> "car%d,%d,50,20.00%d\n".formatted(i / 10, 1_700_000_000 + 20 * i, i % 10))
                .collect(Collectors.joining("", "id,time,lat,lon\n", "")));
    Run learnt = Run.ok("speeds", network("no"), "--positions", traces);
    assertThat(learnt.out().lines()).hasSize(8).contains("1,2,12.9");
    assertThat(learnt.err()).contains("Matched 2.0 of 2.0 hours");
    Path speeds = Files.writeString(folder.resolve("speeds.csv"), learnt.out());
    Path places = Files.writeString(folder.resolve("p.csv"), "id,lat,lon\np,50,20.006\n");
    Run found =
        Run.ok(
            "search",
            network("no"),
            "--speeds",
            speeds,
            "--places",
            places,
            "--at",
            "50,20.001",
            "--travel",
            "car",
            "--json");
    assertThat(Client.parse(found.out()).get("seconds").asDouble()).isBetween(99.0, 101.0);
  }

  @Test
  void replayTakesHeadingsFromAFile() throws IOException {
    Path places =
        Files.writeString(
            folder.resolve("p.csv"),
            "id,wkt\nwest,POINT(20.004 50)\neast,POINT(20.008 50)\npark,\"LINESTRING(20 50,20.01 50)\"\n");
    Path positions =
        Files.writeString(folder.resolve("u.csv"), "lat,lon,Heading\n50,20.005,90\n50,20.005,\n");
    Path queries = Files.writeString(folder.resolve("q.json"), "[{\"k\":1,\"travel\":\"car\"}]");
    List<Object> replay =
        List.of(
            "replay", "--places", places, "--positions", positions, "--default-queries", queries);
    Run run = Run.ok(replay, network("no"));
    assertThat(run.out().lines().map(line -> Client.parse(line).at("/added/0/id").asText()))
        .containsExactly("east", "west");
    assertThat(run.err()).contains("travel leaves out lines and polygons, such as \"park\"");
    assertThat(Run.start(replay).failsWith(2)).contains("travel needs a road network");
  }

  @Test
  void whatDoesNotApplyIsRefused() throws IOException {
    assertThat(Run.start("serve", "--sharded", network("no")).failsWith(2))
        .contains("does not work with --sharded");
    assertThat(Run.start("serve", "--metric", "euclidean", network("no")).failsWith(2))
        .contains("needs --metric geo");
    assertThat(
            Run.start(
                    "search",
                    "--places",
                    "-",
                    "--at",
                    "1,1",
                    "--travel",
                    "car",
                    "--farthest",
                    network("no"))
                .failsWith(2))
        .contains("takes only k, where");
  }
}
