package io.nearcast.app.options;

import io.nearcast.app.broker.Ports;
import io.nearcast.formats.BadRecord;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The command-line options for the HTTP server's address and the live map's tiles. */
final class HttpOptions {

  @Option(
      names = "--http-port",
      paramLabel = "PORT",
      order = 40,
      description = "Default: 8080. With 0, any that is free.")
  int port = 8080;

  @Option(
      names = "--http-host",
      paramLabel = "HOST",
      order = 41,
      description =
          "Default: 127.0.0.1. Any host but loopback needs tokens, such as NEARCAST_TOKEN.")
  String host = Ports.LOOPBACK;

  @Option(
      names = "--tiles",
      paramLabel = "URL",
      order = 42,
      description =
          "A base map, such as 'https://tiles.example/{z}/{x}/{y}.png'. Default: none, which works offline.")
  private @Nullable String tiles;

  @Option(
      names = "--tiles-credit",
      paramLabel = "TEXT",
      order = 43,
      description = "The credit that the base map's licence asks for.")
  private @Nullable String credit;

  /** Returns the URL and credit of the live map's base map, or null if there is none. */
  @Nullable Map<String, String> tiles() {
    if (tiles != null && !tiles.matches("https?://.*\\{z}.*")) {
      throw new IllegalArgumentException(
          "--tiles must be an http or https URL with {z}, {x} and {y}, but is "
              + BadRecord.quote(tiles));
    }
    return tiles == null ? null : Map.of("url", tiles, "credit", Objects.toString(credit, ""));
  }

  /** Throws if the server would listen beyond loopback without requiring tokens. */
  void checkHost(boolean needsTokens) {
    try {
      if (!needsTokens && !InetAddress.getByName(host).isLoopbackAddress()) {
        throw new IllegalArgumentException(
            "--http-host "
                + host
                + " shows positions to other machines, so it needs a bearer token: set NEARCAST_TOKEN");
      }
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(
          "--http-host " + BadRecord.quote(host) + " is not a known host", e);
    }
  }
}
