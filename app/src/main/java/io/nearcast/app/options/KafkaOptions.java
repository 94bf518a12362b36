package io.nearcast.app.options;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Logs;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.topology.TopicNames;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.regex.Pattern;
import org.apache.kafka.clients.CommonClientConfigs;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The command-line options for the Kafka cluster, its client settings and the topic names. */
public final class KafkaOptions {

  private static final Pattern SECRET_NAME =
      Pattern.compile(
          "(?i).*(password|secret|jaas|token$|credential|user\\.info|keystore\\.key|private).*");
  private static final Pattern JAAS_WORD =
      Pattern.compile(
          "(?i)required|requisite|sufficient|optional|username|password|\\w+(\\.\\w+)+LoginModule");

  @Option(
      names = "--bootstrap-servers",
      paramLabel = "HOST:PORT",
      order = 10,
      description =
          "The Kafka cluster. Without it, serve runs its own broker, and load and watch use that one.")
  private @Nullable String bootstrapServers;

  @Option(
      names = "--kafka-config",
      paramLabel = "FILE",
      order = 11,
      description = "Properties for Kafka's clients, such as SASL and TLS settings.")
  private @Nullable Path configFile;

  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      order = 300,
      description = "Starts every topic's name. Default: nearcast.")
  String prefix = TopicNames.DEFAULT_PREFIX;

  @Option(
      names = "--positions-topic",
      paramLabel = "NAME",
      order = 301,
      description = "Default: the prefix, then positions.")
  private @Nullable String positions;

  @Option(
      names = "--places-topic",
      paramLabel = "NAME",
      order = 302,
      description = "Default: the prefix, then places.")
  private @Nullable String places;

  @Option(
      names = "--queries-topic",
      paramLabel = "NAME",
      order = 303,
      description = "Default: the prefix, then queries.")
  private @Nullable String queries;

  @Option(
      names = "--results-topic",
      paramLabel = "NAME",
      order = 304,
      description = "Default: the prefix, then results.")
  private @Nullable String results;

  @Option(
      names = "--rejects-topic",
      paramLabel = "NAME",
      order = 305,
      description = "Default: the prefix, then rejects.")
  private @Nullable String rejects;

  private @Nullable Map<String, Object> settings;

  /** Derives the id from the topic prefix, so that two prefixes never share state. */
  String defaultApplicationId() {
    String id = prefix.replaceFirst("[._-]+$", "");
    return id.isEmpty() ? "nearcast" : id;
  }

  TopicNames topics(String applicationId) {
    TopicNames defaults = TopicNames.withPrefix(prefix);
    return new TopicNames(
        Objects.toString(positions, defaults.positions()),
        Objects.toString(places, defaults.places()),
        Objects.toString(queries, defaults.queries()),
        Objects.toString(results, defaults.results()),
        Objects.toString(rejects, defaults.rejects()),
        applicationId.equals(defaultApplicationId())
            ? defaults.internalPrefix()
            : applicationId + ".internal.");
  }

  /** Whether --bootstrap-servers or the --kafka-config file names a cluster. */
  public boolean namesCluster() {
    return settings().containsKey(CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG);
  }

  /** Returns the settings in --kafka-config, overridden by --bootstrap-servers. */
  Map<String, Object> settings() {
    if (settings == null) {
      Logs.quiet();
      settings = readFile();
      if (bootstrapServers != null) {
        settings.put(CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG, bootstrapServers);
      }
    }
    return Collections.unmodifiableMap(settings);
  }

  private Map<String, Object> readFile() {
    Map<String, Object> found = new HashMap<>();
    if (configFile == null) {
      return found;
    }
    Properties properties = new Properties();
    try {
      properties.load(
          new StringReader(
              new String(Files.readAllBytes(configFile), UTF_8).replaceFirst("^\uFEFF", "")));
    } catch (IOException | IllegalArgumentException e) {
      String problem =
          e instanceof NoSuchFileException
              ? "no such file"
              : "cannot be read as properties (" + e.getClass().getSimpleName() + ")";
      throw new UnusableInput("--kafka-config " + configFile + ": " + problem, e);
    }
    for (String name : properties.stringPropertyNames()) {
      String value = properties.getProperty(name);
      found.put(name, value);
      if (SECRET_NAME.matcher(name).matches()) {
        hide(name, value);
      }
    }
    return found;
  }

  /** Hides a secret from the console. Kafka's errors quote single words of a JAAS line too. */
  private static void hide(String name, String value) {
    Console.hide(value);
    if (name.contains("jaas")) {
      String secrets = value.replaceAll("(?i)username\\s*=\\s*(\"[^\" ]*\"|'[^' ]*')", "");
      Pattern.compile("[\\s=;\"']+")
          .splitAsStream(secrets)
          .filter(word -> word.length() > 2 && !JAAS_WORD.matcher(word).matches())
          .forEach(Console::hide);
    }
  }
}
