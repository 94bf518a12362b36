package io.nearcast.app.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.nearcast.app.harness.Run;
import io.nearcast.testkit.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checks the Docker files without Docker. The script docker/test-image.sh builds the image. */
class DockerFilesTest {
  private static final Path DOCKER = Project.root().resolve("docker");

  @TempDir Path folder;

  @Test
  void everyScriptThatTheImageRunsIsCopiedIntoIt() throws IOException {
    String dockerfile = Files.readString(DOCKER.resolve("Dockerfile"));
    List<String> scripts =
        Pattern.compile("\"/opt/nearcast/([^\"]+)\"")
            .matcher(dockerfile)
            .results()
            .map(found -> found.group(1))
            .toList();
    assertThat(scripts)
        .hasSize(2)
        .allSatisfy(
            script -> {
              assertThat(dockerfile).contains(" docker/" + script + " ");
              assertThat(DOCKER.resolve(script)).isExecutable();
            });
  }

  @ParameterizedTest
  @CsvSource({
    "serve, NEARCAST_TOKEN, 0.0.0.0",
    "demo, NEARCAST_JWT_SECRET, 0.0.0.0",
    "serve --jwks keys.json, OTHER, 0.0.0.0",
    "serve --http-host=::1, NEARCAST_TOKEN, unset",
    "serve, OTHER, unset",
    "search, NEARCAST_TOKEN, unset"
  })
  void theImageListensOnAllAddressesIfItHasTokens(String command, String variable, String host)
      throws IOException {
    Path entrypoint = Files.copy(DOCKER.resolve("entrypoint.sh"), folder.resolve("entrypoint.sh"));
    Files.writeString(
            folder.resolve("nearcast"), "#!/bin/sh\necho \"${NEARCAST_HTTP_HOST-unset} $*\"\n")
        .toFile()
        .setExecutable(true);
    Run run =
        Run.program(Map.of(variable, "secret"), "bash", entrypoint, List.of(command.split(" ", -1)))
            .endsWith(0);
    assertThat(run.out()).isEqualTo(host + " " + command + "\n");
    assertThat(run.err().contains("set NEARCAST_TOKEN"))
        .isEqualTo(command.equals("serve") && variable.equals("OTHER"));
  }

  @Test
  void composeHasANameKeepsKafkasDataAndGoesDownWithoutAToken() throws IOException {
    String text = Files.readString(DOCKER.resolve("compose.yaml"));
    JsonNode compose = new YAMLMapper().readTree(text);
    assertThat(compose.get("name").asText()).isEqualTo("nearcast");
    assertThat(text).doesNotContainPattern("\\$\\{\\w+:?\\?");
    JsonNode kafka = compose.at("/services/kafka");
    assertThat(kafka.at("/volumes/0").asText())
        .isEqualTo(
            compose.get("volumes").fieldNames().next()
                + ":"
                + kafka.at("/environment/KAFKA_LOG_DIRS").asText());
    assertThat(compose.findValues("ports"))
        .hasSize(3)
        .allMatch(ports -> ports.get(0).asText().startsWith("127.0.0.1:"));
  }
}
