package io.nearcast.app.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.code_intelligence.jazzer.Jazzer;
import io.nearcast.app.harness.Run;
import io.nearcast.testkit.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs Jazzer on the parsers, from well-formed samples. {@code -Dfuzz=SECONDS} asks for a longer
 * run. An input that fails is kept in {@code target}, and the message names it.
 */
class FuzzIT {
  private static final int SECONDS = Integer.getInteger("fuzz", 10);

  @TempDir Path corpus;

  @Test
  void records() throws IOException {
    for (int i = 0; i < RecordProperties.SAMPLES.size(); i++) {
      Files.write(corpus.resolve("sample" + i), RecordProperties.SAMPLES.get(i));
    }
    fuzz(RecordProperties.class, List.of());
  }

  @Test
  void files() {
    Path samples = Project.root().resolve("files/src/test/resources");
    fuzz(FileProperties.class, List.of(samples.resolve("files"), samples.resolve("exports")));
  }

  private void fuzz(Class<?> target, List<Path> samples) {
    try (Run jazzer =
        new Run(
            Jazzer.class,
            Map.of(),
            "--target_class=" + target.getName(),
            "--instrumentation_includes=io.nearcast.formats.**:io.nearcast.topology.**",
            "--reproducer_path=target",
            "-artifact_prefix=target/",
            "-max_total_time=" + SECONDS,
            "-max_len=4096",
            "-timeout=30",
            corpus,
            samples)) {
      await().atMost(Run.PATIENCE.plusSeconds(SECONDS)).until(() -> !jazzer.isAlive());
      assertThat(jazzer.endsWith(0).err()).containsPattern("Done [1-9][0-9]+ runs");
    }
  }
}
