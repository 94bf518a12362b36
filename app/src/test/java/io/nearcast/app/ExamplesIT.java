package io.nearcast.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.app.harness.Tools;
import io.nearcast.app.harness.WebTokens;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Project;
import java.io.IOException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.interactions.Actions;

/** The client and the examples, against one {@code serve} as docs/guide.md runs it. */
class ExamplesIT {
  private static final Path EXAMPLES = Project.root().resolve("examples");

  @TempDir static Path folder;
  private static final int HTTP_PORT = Ports.anyFree();
  private static final int PAGE_PORT = Ports.anyFree();
  private static final String URL = "http://localhost:" + HTTP_PORT;
  private static final List<Spot> TAXIS =
      IntStream.range(0, 40)
          .mapToObj(i -> new Spot("t" + i, -97.76 + i * 0.001, 30.26 + i * 7 % 11 * 0.002))
          .toList();
  private static EmbeddedBroker broker;
  private static Run serve;

  @BeforeAll
  static void start() {
    broker = new EmbeddedBroker(folder.resolve("broker"), 0, Map.of());
    serve = serve();
    try (Client client = new Client(broker.address(), "nearcast.")) {
      TAXIS.forEach(taxi -> client.send("places", taxi.id(), Client.at(taxi, ",'state':'free'")));
    }
  }

  private static Run serve() {
    return new Run(
            Main.class,
            Map.of("NEARCAST_JWT_SECRET", WebTokens.SECRET),
            "serve",
            "--bootstrap-servers",
            broker.address(),
            "--http-port",
            HTTP_PORT,
            "--answers",
            "--default-queries",
            EXAMPLES.resolve("rider/queries.json"),
            "--allow-origin",
            "http://localhost:" + PAGE_PORT)
        .awaitReady();
  }

  @AfterAll
  static void stop() {
    serve.close();
    broker.close();
  }

  private static List<String> nearest(List<Spot> taxis, double lat, double lon) {
    return new FullScan("geo").nearest(taxis, new Spot("", lon, lat), 5);
  }

  /** Moves the phone, which the page then follows. */
  private static void go(ChromeDriver browser, double lat, double lon) {
    browser.executeCdpCommand(
        "Browser.grantPermissions", Map.of("permissions", List.of("geolocation")));
    browser.executeCdpCommand(
        "Emulation.setGeolocationOverride",
        Map.of("latitude", lat, "longitude", lon, "accuracy", 5));
    browser.findElement(By.id("gps")).click();
  }

  private static void tapTheMap(ChromeDriver browser) {
    String before = browser.findElement(By.id("taxis")).getDomProperty("textContent");
    new Actions(browser)
        .moveToElement(browser.findElement(By.id("map")), 150, 100)
        .click()
        .perform();
    await()
        .atMost(Run.PATIENCE)
        .pollInSameThread()
        .untilAsserted(
            () ->
                assertThat(browser.findElement(By.id("taxis")).getDomProperty("textContent"))
                    .isNotEqualTo(before)
                    .matches("(t\\d+[\\d.]+ k?m){5}"));
    assertThat(browser.findElements(By.className("leaflet-tooltip")))
        .hasSizeGreaterThanOrEqualTo(5);
  }

  private static void awaitList(ChromeDriver browser, List<String> ids) {
    await()
        .atMost(Run.PATIENCE)
        .pollInSameThread()
        .untilAsserted(
            () ->
                assertThat(
                        browser.executeScript(
                            "return [...document.querySelectorAll('#taxis:not(.stale) li')].map(e => e.dataset.id)"))
                    .isEqualTo(ids));
  }

  @Test
  void theRiderPageOutlastsItsTokensAndARestart() {
    ChromeDriver browser = Tools.browser();
    Map<String, String> environment =
        Map.of(
            "NEARCAST_JWT_SECRET",
            WebTokens.SECRET,
            "NEARCAST_URL",
            URL,
            "PORT",
            "" + PAGE_PORT,
            "TOKEN_SECONDS",
            "5");
    try (Run backend =
            Run.program(environment, Tools.find("node"), EXAMPLES.resolve("rider/backend.mjs"));
        Client client = new Client(broker.address(), "nearcast.")) {
      await().atMost(Run.PATIENCE).until(() -> backend.out().contains("The rider page"));
      browser.get("http://localhost:" + PAGE_PORT);
      awaitList(browser, nearest(TAXIS, 30.2672, -97.7431));
      tapTheMap(browser);

      serve.stop();
      String taken = nearest(TAXIS, 30.27, -97.725).get(0);
      client.send("places", taken, null);
      go(browser, 30.27, -97.725);
      serve = serve();
      awaitList(
          browser,
          nearest(
              TAXIS.stream().filter(taxi -> !taxi.id().equals(taken)).toList(), 30.27, -97.725));
    } finally {
      browser.quit();
    }
  }

  @Test
  void theClientPassesItsOwnTests() {
    Run.program(
            Map.of(),
            Tools.find("node"),
            "--test",
            Project.root().resolve("client/nearcast.test.js"))
        .endsWith(0);
  }

  @Test
  void theClientInstallsFromAGitUrl() throws IOException {
    Path repository = Files.createDirectories(folder.resolve("repository/client")).getParent();
    for (String file : List.of("package.json", "client/nearcast.js", "client/nearcast.d.ts")) {
      Files.copy(Project.root().resolve(file), repository.resolve(file));
    }
    Path app = Files.createDirectory(folder.resolve("from-git"));
    String script =
        """
        cd "$1" && git init -q && git add . && git -c user.name=test -c user.email=test@localhost commit -qm test
        cd "$2" && "$3" install --prefix . --offline --no-audit --cache ../git-cache "git+file://$1" >&2
        test -f node_modules/nearcast/client/nearcast.d.ts
        node --input-type=module -e 'import { distance } from "nearcast"; console.log(distance({x: 0, y: 0}, {x: 3, y: 4}))'
        """;
    assertThat(
            Run.program(Map.of(), "bash", "-ec", script, "-", repository, app, Tools.find("npm"))
                .endsWith(0)
                .out())
        .isEqualTo("5\n");
    assertThat(Client.parse(Files.readString(repository.resolve("package.json"))).get("version"))
        .isEqualTo(
            Client.parse(Files.readString(Project.root().resolve("client/package.json")))
                .get("version"));
  }

  @Test
  void thePackedClientMovesAUserWhomALatePythonReaderSees() throws IOException {
    Path npm = Tools.find("npm");
    Path python = Tools.pythonWith("confluent_kafka");
    Path app = Files.createDirectory(folder.resolve("app"));
    Map<String, String> offline =
        Map.of(
            "npm_config_offline",
            "true",
            "npm_config_update_notifier",
            "false",
            "npm_config_cache",
            folder.resolve("npm").toString());
    Run.program(offline, npm, "pack", Project.root().resolve("client"), "--pack-destination", app)
        .endsWith(0);
    Run.program(
            offline,
            npm,
            "install",
            "--no-audit",
            "--prefix",
            app,
            app.resolve("nearcast-0.3.0.tgz"))
        .endsWith(0);
    Path script =
        Files.writeString(
            app.resolve("main.mjs"),
            """
            import { Nearcast } from "nearcast";
            const rider = new Nearcast({ url: process.argv[2], user: "node", token: process.argv[3] });
            rider.on("change", (taxis) => {
              if (taxis.length < 5) return;
              console.log(taxis.map((taxi) => taxi.id).join(", "));
              rider.close();
            });
            await rider.move({ lat: 30.265, lon: -97.759 });
            """);
    List<String> expected = nearest(TAXIS, 30.265, -97.759);
    assertThat(
            Run.program(Map.of(), Tools.find("node"), script, URL, WebTokens.of("node"))
                .endsWith(0)
                .out()
                .strip())
        .isEqualTo(String.join(", ", expected));
    try (Run reader =
        Run.program(Map.of(), python, EXAMPLES.resolve("consumer.py"), broker.address())) {
      String line = "{\"user\": \"node\", \"query\": \"taxis\", \"nearest\": ";
      await()
          .atMost(Run.PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(reader.out())
                      .as(reader.err())
                      .contains(line + "[\"" + String.join("\", \"", expected) + "\"]}"));
      serve.json("DELETE", "/users/node", "", "Authorization", "Bearer " + WebTokens.of("node"));
      await().atMost(Run.PATIENCE).until(() -> reader.out().contains(line + "null}"));
    }
  }
}
