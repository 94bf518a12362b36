package io.nearcast.app.service;

import io.nearcast.app.access.AccessSettings;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Retention;
import io.nearcast.formats.wire.RegistryClient;
import io.nearcast.topology.config.TopologyConfig;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/**
 * The settings of a {@link Service}.
 *
 * @param cluster the Kafka cluster; if it names no brokers, the service starts an embedded one
 * @param streams the Kafka Streams settings, including the application id
 * @param retention the limit on how long topics keep replaced or removed data, or null for none
 */
public record ServiceSettings(
    Cluster cluster,
    @Nullable RegistryClient schemas,
    TopologyConfig topology,
    Properties streams,
    Http http,
    Retention.@Nullable Settings retention) {
  /** The HTTP server's settings. {@code tiles} holds the URL and credit of a base map. */
  public record Http(
      String host, int port, AccessSettings access, @Nullable Map<String, String> tiles) {}
}
