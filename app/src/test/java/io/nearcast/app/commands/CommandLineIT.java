package io.nearcast.app.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.app.Main;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.formats.ResultCodec;
import io.nearcast.index.Neighbour;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The commands that need no broker. */
class CommandLineIT {
  @TempDir Path folder;

  private Path file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text.replace('\'', '"'));
  }

  private Path places() throws IOException {
    return file("places.csv", "id,lat,lon,kind\na,10,10,cafe\nb,10,10.002,bar\n");
  }

  @Test
  void jsonOutputEscapesWhatATerminalWouldObey() throws IOException {
    Path places = file("odd.jsonl", "{'id':'a','lat':1,'lon':1,'name':'é\\u009b\\u202e'}");
    String line = Run.ok("search", "--places", places, "--at", "1,1", "--json").out();
    assertThat(line).contains("é").doesNotContain("\u009b", "\u202e");
    assertThat(Client.parse(line).at("/properties/name").asText()).isEqualTo("é\u009b\u202e");
  }

  @Test
  void replayMergesItsInputsByTime() throws IOException {
    Run run =
        Run.ok(
            "replay",
            "--k",
            1,
            "--place-ttl",
            "60s",
            "--places",
            places(),
            "--stats",
            folder.resolve("stats.json"),
            "--positions",
            file(
                "u.jsonl",
                "{'lat':10,'lon':10,'time':1000}\n{'lat':91,'lon':181,'time':2000}\n{'deleted':true,'time':70000}\n"),
            "--place-updates",
            file(
                "updates.jsonl",
                "{'id':'b','lat':10,'lon':10.002,'time':50000}\n{'id':'c','lat':10,'lon':10.001,'time':1000}\n{'id':'a','deleted':true,'time':3000}"),
            "--queries",
            file("queries.jsonl", "{'id':'u','time':4000,'queries':[{'k':2}]}"));
    assertThat(
            run.out()
                .lines()
                .map(line -> ResultCodec.decode(line.getBytes(UTF_8)))
                .map(
                    r ->
                        r.time()
                            + " "
                            + r.type()
                            + " "
                            + r.added().stream().map(Neighbour::id).toList()
                            + r.removed()))
        .containsExactly(
            "1000 snapshot [a][]",
            "3000 delta [c][a]",
            "4000 snapshot [c, b][]",
            "50000 delta [][]",
            "61000 delta [][c]",
            "70000 end [][]");
    assertThat(run.err()).contains("u.jsonl:2: lat must be between -90 and 90");
    assertThat(Client.parse(Files.readString(folder.resolve("stats.json"))).toString())
        .startsWith("{\"positions\":2,\"rejected\":1,\"results\":6,");
  }

  @Test
  void searchReadsStandardInputAndKeepsTextAsText() throws IOException {
    Run run = Run.start("search", "--places", "-", "--at", "-10,10", "--k", 1);
    try (OutputStream in = run.in()) {
      in.write("{\"id\":\"a\\u001b[2J\",\"lat\":-10.001,\"lon\":10}".getBytes(UTF_8));
    }
    assertThat(run.endsWith(0).out()).contains("111 m", "a\\u001b[2J").doesNotContain("\u001b");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
search --places absent.csv --at 1,1 | error: absent.csv: no such file
search --places absent.csv --at 91,1 | error: --at: lat must be between -90 and 90, but is 91.0
search --places absent.csv --at 1,1 --k 0 | error: --k must be 1 or more
serve --k 0 | error: k must be between 1 and 1000, but is 0
serve --user-ttl 5 | --user-ttl: "5" is not a duration such as 500ms, 30s
serve --places-from taxis,ttl=soon | ttl must be a duration
          serve --places-from taxis,buses | for another topic, repeat the option
          serve --places-from nearcast.results | that topic has another job
          load positions - --id-prefix a | --id-prefix is only for places
          serve --index quad | one of mqrtree, rtree
serve --http-host 0.0.0.0 | set NEARCAST_TOKEN
""")
  void wrongUsageIsStatusTwoWithTheCause(String command, String cause) {
    assertThat(Run.start(List.of(command.split(" ", -1))).failsWith(2)).contains(cause);
  }

  @Test
  void theVariablesThatKubernetesSetsForAServiceAreNoOptions() {
    Run run =
        new Run(Main.class, Map.of("NEARCAST_HTTP_PORT", "tcp://127.0.0.1:80"), "serve", "--k", 0);
    assertThat(run.failsWith(2)).contains("k must be between");
  }
}
