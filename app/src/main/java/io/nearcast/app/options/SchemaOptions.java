package io.nearcast.app.options;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.terminal.Console;
import io.nearcast.formats.wire.KeyFormat;
import io.nearcast.formats.wire.RegistryClient;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.AbstractConfig;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.security.ssl.DefaultSslEngineFactory;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options for key formats and Schema Registry. Settings use Confluent's property names. */
final class SchemaOptions {
  private static final String PREFIX = "schema.registry.";

  @Option(
      names = "--schema-registry",
      paramLabel = "URL",
      order = 322,
      description =
          "A Schema Registry, for Avro and Protobuf. Its login and TLS settings go in --kafka-config.")
  private @Nullable String urls;

  @Option(
      names = "--keys",
      paramLabel = "auto|text|number",
      order = 323,
      description = "How keys spell ids. Default: auto, told from their bytes.")
  KeyFormat keys = KeyFormat.AUTO;

  @Nullable RegistryClient client(Map<String, Object> kafkaConfig) {
    String given = urls != null ? urls : Objects.toString(kafkaConfig.get(PREFIX + "url"), null);
    if (given == null) {
      return null;
    }
    List<URI> addresses = Stream.of(given.split(",", -1)).map(SchemaOptions::address).toList();
    Object login =
        Stream.of(
                addresses.get(0).getUserInfo(),
                kafkaConfig.get(PREFIX + "basic.auth.user.info"),
                kafkaConfig.get("basic.auth.user.info"))
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
    Object token =
        kafkaConfig.getOrDefault(
            PREFIX + "bearer.auth.token", kafkaConfig.get("bearer.auth.token"));
    String authorization =
        login != null
            ? "Basic "
                + Base64.getEncoder().encodeToString(login.toString().strip().getBytes(UTF_8))
            : token != null ? "Bearer " + token.toString().strip() : null;
    return new RegistryClient(
        addresses.stream()
            .map(one -> URI.create(one.toString().replaceFirst("//[^/]*@", "//")))
            .toList(),
        authorization,
        tls(kafkaConfig),
        Console::note);
  }

  private static URI address(String text) {
    try {
      URI uri = new URI(text.strip().replaceFirst("/+$", ""));
      if (List.of("http", "https").contains(String.valueOf(uri.getScheme()))
          && uri.getHost() != null
          && uri.getQuery() == null) {
        return uri;
      }
    } catch (URISyntaxException e) {
      // The exception is dropped, because its message could show a password.
    }
    throw new IllegalArgumentException(
        "--schema-registry must be like https://HOST:8081, or several such with commas");
  }

  /** Returns the TLS context for Schema Registry, or null to use the JVM's default. */
  private static @Nullable SSLContext tls(Map<String, Object> kafkaConfig) {
    Map<String, Object> given =
        new AbstractConfig(new ConfigDef(), kafkaConfig, /* doLog= */ false)
            .originalsWithPrefix(PREFIX);
    if (given.keySet().stream().noneMatch(name -> name.startsWith("ssl."))) {
      return null;
    }
    try (DefaultSslEngineFactory factory = new DefaultSslEngineFactory()) {
      factory.configure(new ConfigDef().withClientSslSupport().parse(given));
      return factory.sslContext();
    } catch (KafkaException e) {
      throw new IllegalArgumentException(
          "--kafka-config: " + PREFIX + "ssl: " + Console.explain(e), e);
    }
  }
}
