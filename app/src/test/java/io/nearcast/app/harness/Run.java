package io.nearcast.app.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.nearcast.app.Main;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A real process of the command line, with its output in files. */
public final class Run implements AutoCloseable {
  public static final Duration PATIENCE = Duration.ofMinutes(2);

  private final Process process;
  private final Path out;
  private final Path err;

  public Run(Class<?> main, Map<String, String> environment, Object... args) {
    this(java(main), environment, args);
  }

  /** Any other program, with its arguments. */
  public static Run program(Map<String, String> environment, Object... words) {
    return new Run(List.of(), environment, words);
  }

  private Run(List<String> start, Map<String, String> environment, Object... args) {
    List<String> command = new ArrayList<>(start);
    flatten(args, command);
    try {
      Path folder = Files.createTempDirectory(Path.of("target"), "run");
      out = folder.resolve("out");
      err = folder.resolve("err");
      ProcessBuilder builder =
          new ProcessBuilder(command).redirectOutput(out.toFile()).redirectError(err.toFile());
      builder.environment().keySet().removeIf(name -> name.startsWith("NEARCAST_"));
      builder.environment().putAll(environment);
      process = builder.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The command that runs a class of the tests' class path. */
  public static List<String> java(Class<?> main) {
    return List.of(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        // Passes on the coverage agent, if there is one.
        ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
            .filter(option -> option.startsWith("-javaagent:"))
            .findFirst()
            .orElse("-Dcoverage=off"),
        "-XX:TieredStopAtLevel=1",
        "-XX:+UseSerialGC",
        "-Xmx1g",
        // These take a sixth off each start. The tests of the launcher run without them.
        "-Xmn64m",
        "-XX:MetaspaceSize=200m",
        "-XX:+UnlockDiagnosticVMOptions",
        "-XX:-BytecodeVerificationRemote",
        "-cp",
        System.getProperty("java.class.path"),
        main.getName());
  }

  private static void flatten(Object[] args, List<String> into) {
    for (Object arg : args) {
      if (arg instanceof List<?> list) {
        flatten(list.toArray(), into);
      } else {
        into.add(arg.toString());
      }
    }
  }

  public static Run start(Object... args) {
    return new Run(Main.class, Map.of(), args);
  }

  /** Runs a command that must succeed. */
  public static Run ok(Object... args) {
    return start(args).endsWith(0);
  }

  /** Starts a processor on a free HTTP port, and waits until it answers. */
  public static Run serve(Object... args) {
    return start("serve", "--http-port", 0, List.of(args)).awaitReady();
  }

  public Run awaitReady() {
    await().atMost(PATIENCE).until(() -> err().contains("Ready: ") || !process.isAlive());
    assertThat(process.isAlive()).as(err()).isTrue();
    return this;
  }

  public Run endsWith(int status) {
    try {
      await().atMost(PATIENCE).pollInterval(Duration.ofMillis(20)).until(() -> !process.isAlive());
    } finally {
      process.destroyForcibly();
    }
    assertThat(process.exitValue()).as(err()).isEqualTo(status);
    return this;
  }

  /** Asserts the status and that the last line is the only error, and returns that line. */
  public String failsWith(int status) {
    List<String> lines = endsWith(status).err().lines().toList();
    assertThat(lines)
        .noneMatch(line -> line.strip().startsWith("at "))
        .filteredOn(line -> line.startsWith("error: "))
        .hasSize(1);
    return lines.stream().filter(line -> line.startsWith("error: ")).findFirst().orElseThrow();
  }

  /** SIGTERM, which must end it cleanly. */
  public void stop() {
    process.destroy();
    endsWith(0);
  }

  /** Sends a signal, such as STOP or CONT. */
  public void signal(String name) {
    program(Map.of(), "bash", "-c", "kill -" + name + " " + process.pid()).endsWith(0);
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  public OutputStream in() {
    return process.getOutputStream();
  }

  public String out() {
    return read(out);
  }

  public String err() {
    return read(err);
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** From the line that says that it is ready. */
  public String address(String what) {
    Matcher found = Pattern.compile(what + " at ([^,\\s]+)").matcher(err());
    assertThat(found.find()).as(err()).isTrue();
    return found.group(1);
  }

  public HttpResponse<String> http(String method, String path, String body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(address("HTTP") + path))
            .timeout(PATIENCE)
            .method(method, HttpRequest.BodyPublishers.ofString(body.replace('\'', '"')));
    if (headers.length > 0) {
      request.headers(headers);
    }
    return HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString()).join();
  }

  public static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  /** The body of a request that must succeed. */
  public JsonNode json(String method, String path, String body, String... headers) {
    HttpResponse<String> response = http(method, path, body, headers);
    assertThat(response.statusCode()).as(response.body()).isBetween(200, 202);
    return Client.parse(response.body());
  }

  public double metric(String name) {
    return http("GET", "/metrics", "")
        .body()
        .lines()
        .filter(line -> line.startsWith(name + " "))
        .mapToDouble(line -> Double.parseDouble(line.substring(name.length())))
        .findFirst()
        .orElseThrow();
  }

  /** A metric may lag behind what a test has seen elsewhere. */
  public void awaitMetric(String name, double value) {
    await()
        .atMost(PATIENCE)
        .untilAsserted(() -> assertThat(metric(name)).as(name).isEqualTo(value));
  }

  /** SIGKILL. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
