package io.nearcast.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcast.app.broker.Ports;
import io.nearcast.app.harness.Run;
import io.nearcast.testkit.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The README's blocks about your own data, pasted into a shell. Only the ports differ. */
class ReadmeIT {
  @TempDir Path folder;

  @Test
  void theBlocksRunAsTheyAreWritten() throws Exception {
    String readme = Files.readString(Project.root().resolve("README.md"));
    List<String> blocks =
        Pattern.compile("(?s)```\\w*\n(.*?)```")
            .matcher(readme.substring(readme.indexOf("## With your own data")))
            .results()
            .map(block -> block.group(1))
            .toList();
    Files.writeString(
            folder.resolve("nearcast"),
            "#!/bin/sh\nexec '" + String.join("' '", Run.java(Main.class)) + "' \"$@\"\n")
        .toFile()
        .setExecutable(true);
    Files.writeString(folder.resolve("stops.csv"), "stop_id,lat,lon\ns1,50,10\n");
    Files.writeString(folder.resolve("buses.csv"), "vehicle_id,lat,lon\nb1,50,10.001\n");
    Map<String, String> ports =
        Map.of(
            "NEARCAST_HTTP_PORT",
            "" + Ports.anyFree(),
            "NEARCAST_BROKER_PORT",
            "" + Ports.anyFree());
    List<Process> shells = new ArrayList<>();
    try {
      shells.add(paste(blocks.get(0), ports, "files"));
      await()
          .atMost(Run.PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(Files.readString(folder.resolve("files")))
                      .contains("\"user\":\"b1\"", "\"id\":\"s1\"", "Ready: ")
                      .doesNotContain("error"));
      shells.add(
          paste(
              blocks.get(1).replace(":8080", ":" + ports.get("NEARCAST_HTTP_PORT")),
              ports,
              "curl"));
      String place = blocks.get(2).replaceFirst("(?s).*\"added\":\\[(\\{.*?}}).*", "$1");
      assertThat(place).startsWith("{\"id\":\"p1\"");
      await()
          .atMost(Run.PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(Files.readString(folder.resolve("curl")))
                      .contains("data: {\"user\":\"u1\"", place));
    } finally {
      shells.stream()
          .flatMap(shell -> Stream.concat(shell.descendants(), Stream.of(shell.toHandle())))
          .toList()
          .forEach(
              process -> {
                process.destroyForcibly();
                process.onExit().join();
              });
    }
  }

  private Process paste(String block, Map<String, String> environment, String output)
      throws IOException {
    ProcessBuilder shell =
        new ProcessBuilder("bash", "-e", "-c", block + "wait\n")
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve(output).toFile());
    shell.environment().putAll(environment);
    return shell.start();
  }
}
