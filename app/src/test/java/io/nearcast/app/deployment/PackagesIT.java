package io.nearcast.app.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.app.harness.Tools;
import io.nearcast.testkit.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.kafka.clients.producer.ProducerInterceptor;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Uses the release archive and the Maven artifacts from outside the checkout. */
class PackagesIT {
  private static final String VERSION = "0.3.0";
  private static final List<String> LIBRARIES = List.of("index", "engine", "formats", "topology");

  @TempDir Path folder;

  /** Stands for a jar of the user's, such as the login module of a managed cluster. */
  public static final class Plugin implements ProducerInterceptor<Object, Object> {
    @Override
    public void configure(Map<String, ?> config) {
      System.err.println("The plugin is loaded");
    }

    @Override
    public ProducerRecord<Object, Object> onSend(ProducerRecord<Object, Object> record) {
      return record;
    }

    @Override
    public void close() {}
  }

  /** Sharded places need RocksDB's native library, and the compression needs zstd's. */
  @Test
  void theArchiveServesWithItsNativeLibrariesAndAPlugin() throws IOException {
    Path archive = Project.root().resolve("app/target/nearcast-" + VERSION + ".tar.gz");
    Run.program(Map.of(), "tar", "-xzf", archive, "-C", folder, "--strip-components", 1)
        .endsWith(0);
    assertThat(folder.resolve("docker/helm/nearcast/Chart.yaml")).exists();
    assertThat(folder.resolve("docker/entrypoint.sh")).isExecutable();
    Path config =
        Files.writeString(
            folder.resolve("client.properties"),
            "compression.type=zstd\nproducer.interceptor.classes=" + Plugin.class.getName());
    Map<String, String> environment =
        Map.of(
            "CLASSPATH",
            Project.root().resolve("app/target/test-classes").toString(),
            "JAVA_OPTS",
            "-XX:TieredStopAtLevel=1");
    try (Run serve =
            Run.program(
                    environment,
                    folder.resolve("nearcast"),
                    "serve",
                    List.of("--sharded", "--partitions", 1, "--kafka-config", config),
                    List.of(
                        "--data-dir", folder.resolve("data"), "--http-port", 0, "--broker-port", 0))
                .awaitReady();
        Client client = new Client(serve.address("Kafka"), "nearcast.")) {
      serve.json("PUT", "/places/a", "{'lat':1,'lon':1}");
      serve.json("POST", "/positions", "{'id':'u','lat':1,'lon':2}");
      client.eventually(
          () ->
              assertThat(client.holds("u/default") && client.members("u/default").contains("a"))
                  .isTrue());
      assertThat(serve.err()).contains("The plugin is loaded");
    }
  }

  @Test
  @DisabledIfSystemProperty(
      named = "quick",
      matches = ".*",
      disabledReason = "-Dquick makes no source and Javadoc jars")
  void anotherProjectBuildsAgainstTheArtifacts() throws IOException {
    Path repository = repositoryWithOurArtifacts();
    Path project = folder.resolve("project");
    Files.writeString(
        Files.createDirectories(project.resolve("src/test/java")).resolve("UseTest.java"),
        """
        import io.nearcast.engine.*;
        import io.nearcast.formats.ResultCodec;
        import io.nearcast.index.*;
        import io.nearcast.topology.*;

        public class UseTest {
          public void testAll() {
            Places places = new Places(Metric.GEO, IndexKind.RTREE);
            places.put(Place.of("taxi", Point.latLon(50, 10)), 0);
            new Engine(places, EngineSettings.defaults(),
                    result -> System.out.println(new String(new ResultCodec(Metric.GEO).encode(result))))
                .move(Position.latLon("rider", 50.001, 10, 1));
            System.out.println(new NearcastTopology(TopologySettings.defaults())
                .addTo(new org.apache.kafka.streams.Topology()).describe());
          }
        }
        """);
    Files.writeString(
        project.resolve("pom.xml"),
        """
        <project>
          <modelVersion>4.0.0</modelVersion>
          <groupId>example</groupId><artifactId>example</artifactId><version>1</version>
          <properties><maven.compiler.release>17</maven.compiler.release></properties>
          <dependencies><dependency>
            <groupId>io.nearcast</groupId><artifactId>nearcast-topology</artifactId><version>%s</version>
          </dependency></dependencies>
          <build><plugins>
            <plugin><artifactId>maven-resources-plugin</artifactId><version>3.3.1</version></plugin>
            <plugin><artifactId>maven-compiler-plugin</artifactId><version>3.14.1</version></plugin>
            <plugin><artifactId>maven-surefire-plugin</artifactId><version>3.5.4</version></plugin>
          </plugins></build>
        </project>
        """
            .formatted(VERSION));
    Run maven =
        Run.program(
            Map.of("MAVEN_OPTS", "-XX:TieredStopAtLevel=1"),
            Tools.find("mvn"),
            "-B",
            "-q",
            "-f",
            project,
            "-Dmaven.repo.local=" + repository,
            "test");
    assertThat(maven.endsWith(0).out())
        .contains("\"id\":\"taxi\"", "\"distance\":111.2", "nearcast.positions");

    Path engine = repository.resolve("io/nearcast/nearcast-engine/" + VERSION);
    assertThat(entries(engine.resolve("nearcast-engine-" + VERSION + "-sources.jar")))
        .contains("io/nearcast/engine/Engine.java");
    assertThat(entries(engine.resolve("nearcast-engine-" + VERSION + "-javadoc.jar")))
        .contains("io/nearcast/engine/Engine.html");
  }

  private static List<String> entries(Path jar) throws IOException {
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      return zip.stream().map(ZipEntry::getName).toList();
    }
  }

  /** Links to everything else in the user's own repository, which so never gets our artifacts. */
  private Path repositoryWithOurArtifacts() throws IOException {
    Path own = Path.of(System.getProperty("localRepository"));
    Path repository = Files.createDirectories(folder.resolve("repository/io")).getParent();
    try (Stream<Path> top = Files.list(own);
        Stream<Path> io = Files.list(own.resolve("io"))) {
      for (Path group :
          Stream.concat(top, io)
              .map(own::relativize)
              .filter(name -> !name.toString().matches("io(/nearcast)?"))
              .toList()) {
        Files.createSymbolicLink(repository.resolve(group), own.resolve(group));
      }
    }
    install(repository, "nearcast", Project.root().resolve("pom.xml"), ".pom");
    for (String module : LIBRARIES) {
      String name = "nearcast-" + module;
      install(repository, name, Project.root().resolve(module + "/pom.xml"), ".pom");
      for (String ending : List.of(".jar", "-sources.jar", "-javadoc.jar")) {
        install(
            repository,
            name,
            Project.root().resolve(module + "/target/" + name + "-" + VERSION + ending),
            ending);
      }
    }
    return repository;
  }

  private static void install(Path repository, String name, Path file, String ending)
      throws IOException {
    Path version =
        Files.createDirectories(repository.resolve("io/nearcast/" + name + "/" + VERSION));
    Files.copy(file, version.resolve(name + "-" + VERSION + ending));
  }
}
