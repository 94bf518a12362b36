package io.nearcast.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaField;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaModifier;
import io.nearcast.app.Main;
import io.nearcast.app.access.AccessSettings;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.http.Health;
import io.nearcast.app.http.HttpServer;
import io.nearcast.index.Internal;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Executable;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/**
 * What has been released stays. Each line of {@code released.txt} is a public member, a flag or a
 * route. A release adds its lines, and none is ever taken out.
 */
class ReleasedSurfaceTest {
  private static List<String> released(String kind) throws IOException {
    try (InputStream in = ReleasedSurfaceTest.class.getResourceAsStream("/released.txt")) {
      List<String> lines =
          new String(in.readAllBytes(), UTF_8)
              .lines()
              .filter(line -> line.startsWith(kind + " "))
              .map(line -> line.substring(kind.length() + 1))
              .toList();
      assertThat(lines).isNotEmpty();
      return lines;
    }
  }

  /** Leaves what there is now in the build folder, for the next release to add. */
  private static List<String> current(String kind, Stream<String> found) throws IOException {
    List<String> lines = found.sorted().distinct().toList();
    Files.write(
        Path.of("target", "surface-" + kind + ".txt"),
        lines.stream().map(line -> kind + " " + line).toList());
    return lines;
  }

  @Test
  void everyReleasedMemberIsStillPublic() throws IOException {
    Stream<String> members =
        ArchitectureTest.ALL.stream()
            .filter(ArchitectureTest::isPublic)
            .flatMap(ReleasedSurfaceTest::signatures);
    assertThat(current("java", members)).containsAll(released("java"));
  }

  private static Stream<String> signatures(JavaClass type) {
    return Stream.of(
            Stream.of(type.reflect().toGenericString()),
            Stream.of(type.reflect().getGenericInterfaces())
                .filter(parent -> parent.getTypeName().startsWith("java."))
                .map(parent -> type.getName() + " implements " + parent.getTypeName()),
            type.getMembers().stream()
                .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
                .filter(member -> !member.getModifiers().contains(JavaModifier.SYNTHETIC))
                .filter(member -> !member.isAnnotatedWith(Internal.class))
                .map(ReleasedSurfaceTest::signature))
        .flatMap(lines -> lines)
        .map(line -> line.replaceAll("public |final ", ""));
  }

  private static String signature(JavaMember member) {
    return member instanceof JavaField field
        ? field.reflect().toGenericString()
        : ((Executable) ((JavaCodeUnit) member).reflect()).toGenericString();
  }

  @Test
  void everyReleasedFlagIsStillTaken() throws IOException {
    Stream<String> flags =
        new CommandLine(Main.class)
            .getSubcommands().values().stream()
                .flatMap(
                    command ->
                        command.getCommandSpec().args().stream()
                            .flatMap(ReleasedSurfaceTest::spellings)
                            .map(flag -> command.getCommandName() + " " + flag));
    assertThat(current("flag", flags)).containsAll(released("flag"));
  }

  private static Stream<String> spellings(CommandLine.Model.ArgSpec argument) {
    Stream<String> names =
        argument instanceof CommandLine.Model.OptionSpec option
            ? Stream.of(option.names())
            : Stream.of("ARGUMENT");
    if (argument.type().isEnum()) {
      return names.flatMap(
          name ->
              Stream.of(argument.type().getEnumConstants())
                  .map(choice -> ((Enum<?>) choice).name().toLowerCase(Locale.ROOT))
                  .map(choice -> name + " " + choice.replace('_', '-')));
    }
    return names.map(name -> argument.arity().max() == 0 ? name : name + " VALUE");
  }

  /**
   * A server that is still starting answers 503 on a route that it has, and else 404 or 405. The
   * WebSocket answers a plain request with 426.
   */
  @Test
  void everyReleasedRouteIsStillThere() throws IOException, InterruptedException {
    try (HttpServer server =
        new HttpServer(Ports.LOOPBACK, 0, AccessSettings.OPEN, null, new Starting())) {
      Function<String, HttpRequest> request =
          route ->
              HttpRequest.newBuilder(
                      URI.create(
                          "http://127.0.0.1:"
                              + server.port()
                              + route.substring(route.indexOf('/')).replace("{id}", "a")))
                  .method(
                      route.substring(0, route.indexOf(' ')),
                      HttpRequest.BodyPublishers.ofString("[]"))
                  .build();
      HttpClient client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
      for (String route : released("route")) {
        assertThat(
                client
                    .send(request.apply(route), HttpResponse.BodyHandlers.discarding())
                    .statusCode())
            .as(route)
            .isIn(200, 426, 503);
      }
      assertThat(
              client
                  .send(request.apply("GET /absent"), HttpResponse.BodyHandlers.discarding())
                  .statusCode())
          .isEqualTo(404);
    }
  }

  private static final class Starting implements Health {
    @Override
    public boolean isAlive() {
      return true;
    }

    @Override
    public Optional<String> notReadyReason() {
      return Optional.of("starting");
    }

    @Override
    public Optional<String> notReadyReasonBesidesLosses() {
      return notReadyReason();
    }

    @Override
    public String metrics() {
      return "";
    }

    @Override
    public Map<String, Number> figures() {
      return Map.of();
    }
  }
}
