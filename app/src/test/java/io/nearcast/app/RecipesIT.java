package io.nearcast.app;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.app.broker.Ports;
import io.nearcast.app.harness.Run;
import io.nearcast.testkit.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Pastes each recipe of the manual into a shell, and expects the output that it shows. Only the
 * ports differ.
 */
class RecipesIT {
  @TempDir Path folder;

  private static List<String> blocks(String recipe, String language) {
    return Pattern.compile("(?sm)^```(\\w*)\n(.*?)^```")
        .matcher(recipe)
        .results()
        .filter(block -> block.group(1).equals(language))
        .map(block -> block.group(2))
        .toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"Yard arrivals for a fleet", "Friends nearby"})
  void itRunsAsItIsWritten(String title) throws IOException {
    String recipe =
        Stream.of(Files.readString(Project.root().resolve("docs/recipes.md")).split("\n## ", -1))
            .filter(part -> part.startsWith(title))
            .findFirst()
            .orElseThrow();
    Files.writeString(
            folder.resolve("nearcast"),
            "#!/bin/sh\nexec '" + String.join("' '", Run.java(Main.class)) + "' \"$@\"\n")
        .toFile()
        .setExecutable(true);
    int port = Ports.anyFree();
    // A busy machine may need longer than the recipe sleeps, so the test waits until nothing is
    // stale.
    String settle =
        "sleep() { command sleep $1; [ $1 = 1 ] || until curl -s -H \"Authorization: Bearer $NEARCAST_TOKEN\" localhost:8080/metrics | grep -q '^nearcast_staleness_seconds 0.0$'; do command sleep 1; done; }\n";
    String script =
        "cd '"
            + folder
            + "'\ntrap 'kill -9 %1' EXIT\n"
            + settle
            + String.join("", blocks(recipe, "sh"));
    Run shell =
        Run.program(
                Map.of(
                    "NEARCAST_HTTP_PORT", "" + port, "NEARCAST_BROKER_PORT", "" + Ports.anyFree()),
                "bash",
                "-e",
                "-c",
                script.replace(":8080", ":" + port))
            .endsWith(0);
    assertThat(shell.out())
        .containsSubsequence(String.join("", blocks(recipe, "")).lines().toList())
        .doesNotContain("error", "#4", "\"sharedWith\"");
  }
}
